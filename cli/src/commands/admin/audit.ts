import { setTimeout as sleep } from "node:timers/promises";
import {
  type AuditEvent,
  type AuditPage,
  describeEvent,
  EXPORT_FORMATS,
  toAbsoluteTime,
} from "@scopeward/auth-server/audit";
import { EXIT } from "../../output/exit.ts";
import { table } from "../../output/terminal.ts";
import { type AdminApi, type AdminOptions, connectAdminApi, Unavailable } from "./api.ts";

/** Maps each filter option to its query parameter in the admin API. */
export const FILTERS = {
  server: "server",
  subject: "subject",
  client: "client",
  tool: "tool",
  decision: "decision",
  type: "type",
  since: "since",
  until: "until",
  reason: "reason",
  requestId: "requestId",
  search: "q",
} as const;

export interface AuditOptions extends AdminOptions, Partial<Record<keyof typeof FILTERS, string>> {
  limit?: number;
  follow?: boolean;
  format?: keyof typeof EXPORT_FORMATS;
  json?: boolean;
}

type Read = (paging: Record<string, string | undefined>) => Promise<AuditPage>;

interface Output {
  head: string;
  linesOf(events: AuditEvent[], isFirst: boolean): string;
  tail?: string;
}

const DEFAULT_LIMIT = 50;
const PAGE_SIZE = 1000;
const POLL_MS = 500;

const TABLE: Output = {
  head: "",
  linesOf: (events, isFirst) =>
    `${table([...(isFirst ? [["TIME", "ID", "DECISION", "WHO", "CLIENT", "SERVER", "WHAT"]] : []), ...events.map(rowOf)])}\n`,
};

const DOCUMENT: Output = {
  head: '{"events":[',
  linesOf: (events, isFirst) => (isFirst ? "" : ",") + JSON.stringify(events).slice(1, -1),
  tail: "]}\n",
};

function rowOf(event: AuditEvent): string[] {
  const { time, id, decision = "", username, subject, actor, client = "", server = "", reason, rule } = event;
  const who = [username ?? subject, actor && `by ${actor}`].filter(Boolean).join(" ");
  const why = decision === "deny" && reason ? ` (${reason}${rule ? `, rule ${rule}` : ""})` : "";
  return [time.replace(/\.\d+Z$/, "Z"), id, decision, who, client, server, describeEvent(event) + why];
}

export async function audit(options: AuditOptions): Promise<number> {
  const { format, json, follow, since } = options;
  const output: Output = format ? EXPORT_FORMATS[format] : !json ? TABLE : follow ? EXPORT_FORMATS.jsonl : DOCUMENT;
  const limit = options.limit ?? (since !== undefined || (format && !follow) ? undefined : DEFAULT_LIMIT);
  const read = readerOf(await connectAdminApi(options), options);
  // It is not an error if the reader closes the pipe early, as `head` does.
  process.stdout.on("error", (error) => process.exit(Object(error).code === "EPIPE" ? EXIT.ok : fail(error)));

  let pages = 0;
  let printed = 0;
  for await (const events of pagesOf(read, limit, follow ?? false)) {
    const text = (pages++ === 0 ? output.head : "") + (events.length > 0 ? output.linesOf(events, printed === 0) : "");
    printed += events.length;
    await new Promise((resolve) => process.stdout.write(text, resolve));
  }
  process.stdout.write(output.tail ?? "");
  if (output === TABLE && printed === 0) console.error("There are no such events.");
  if (options.limit === undefined && printed === limit)
    console.error(`These are the latest ${limit}. For more, give --limit or --since.`);
  return EXIT.ok;
}

function fail(error: Error): number {
  console.error(`The events could not all be written: ${error.message}`);
  return EXIT.failed;
}

function readerOf(api: AdminApi, options: AuditOptions): Read {
  const fixed = { ...options, since: toAbsoluteTime(options.since), until: toAbsoluteTime(options.until) };
  const filters = Object.entries(FILTERS).map(([option, name]) => [name, fixed[option as keyof typeof FILTERS]]);
  return (paging) => {
    const given = [...filters, ...Object.entries(paging)].filter(
      (pair): pair is [string, string] => pair[1] !== undefined,
    );
    return api(`/audit?${new URLSearchParams(given)}`);
  };
}

/**
 * Yields events oldest first: the latest `limit` events, or all if there is no limit. With `follow`, new events too.
 */
async function* pagesOf(read: Read, limit: number | undefined, follow: boolean): AsyncGenerator<AuditEvent[]> {
  let cursor: string | undefined;
  const shown = new Set<string>();
  if (limit !== undefined) {
    // Get the cursor first, so that no event is missed between the two reads.
    if (follow) cursor = (await read({ order: "oldest", cursor: "now" })).resume;
    const events = await latest(read, limit);
    yield events;
    if (!follow) return;
    for (const { id } of events) shown.add(id);
  }
  for (let hasAnswered = limit !== undefined; ; hasAnswered = true) {
    const readNext = (): Promise<AuditPage> => read({ order: "oldest", limit: String(PAGE_SIZE), cursor });
    const { events, next, resume } = await (follow && hasAnswered ? retryWhileUnavailable(readNext) : readNext());
    yield events.filter(({ id }) => !shown.delete(id));
    cursor = resume;
    if (next !== null) continue;
    if (!follow) return;
    await sleep(POLL_MS);
  }
}

async function latest(read: Read, limit: number): Promise<AuditEvent[]> {
  const found: AuditEvent[] = [];
  for (let cursor: string | null | undefined; cursor !== null && found.length < limit; ) {
    const page = await read({ limit: String(Math.min(PAGE_SIZE, limit - found.length)), cursor });
    found.push(...page.events);
    cursor = page.next;
  }
  return found.reverse();
}

async function retryWhileUnavailable(read: () => Promise<AuditPage>): Promise<AuditPage> {
  for (let tries = 1; ; tries++) {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      if (tries === 1) console.error(`${error.message}\nTrying again until it answers. No event will be missed.`);
      await sleep(2 * POLL_MS);
    }
  }
}
