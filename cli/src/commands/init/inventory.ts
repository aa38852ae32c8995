import { parseJson } from "@scopeward/core";
import { type ListKind, type McpClient, Rejected, readAsEachClient, type ServerAccess } from "@scopeward/sidecar";
import manifest from "../../../../package.json" with { type: "json" };
import { isObject, type Json } from "../../output/json.ts";
import { causeOf } from "../connect/http.ts";

/** Timeouts for each list other than tools. A list that the server did not announce may never be answered. */
const LIST_MS = 8000;
const UNANNOUNCED_LIST_MS = 1000;
const CLIENT = { name: "scopeward-init", version: manifest.version };
const OTHER_LISTS = ["resources", "resourceTemplates", "prompts"] as const;

/** Everything that a server lists, to any kind of client. */
export class Inventory {
  /** What the server calls itself. */
  title: string | undefined;
  /** One list for each kind of client, the one with no capabilities first. */
  readonly toolLists: Json[][] = [];
  readonly names = { resources: new Set<string>(), resourceTemplates: new Set<string>(), prompts: new Set<string>() };
  readonly notes = new Set<string>();
  readonly #timedOut = new Set<ListKind>();

  /** `afterEach` runs while the session of each kind of client is still open. */
  async readAll(access: Omit<ServerAccess, "client">, afterEach?: () => Promise<void>): Promise<void> {
    const cause = await readAsEachClient({ ...access, client: CLIENT }, async (client) => {
      await this.#read(client);
      await afterEach?.();
      return false;
    });
    if (cause)
      this.notes.add(`What the server lists only to clients with capabilities is left out: ${causeOf(cause)}.`);
  }

  async #read(client: McpClient): Promise<void> {
    const tools: unknown[] = [];
    await client.list("tools", ({ json }) => tools.push(parseJson(json.toString())));
    this.title ??= client.serverName;
    this.toolLists.push(tools.filter(isObject));
    for (const kind of OTHER_LISTS) if (!this.#timedOut.has(kind)) await this.#readNames(client, kind);
  }

  /** The tools are useful without these lists, so a failure only adds a note. */
  async #readNames(client: McpClient, kind: (typeof OTHER_LISTS)[number]): Promise<void> {
    const isOffered = client.offers(kind);
    const deadline = AbortSignal.timeout(isOffered === false ? UNANNOUNCED_LIST_MS : LIST_MS);
    try {
      await client.list(kind, ({ name }) => name !== undefined && this.names[kind].add(name), deadline);
    } catch (error) {
      if (deadline.aborted) this.#timedOut.add(kind);
      const isAbsent = error instanceof Rejected ? !isOffered || error.isUnknownMethod : isOffered === false;
      if (!isAbsent) this.notes.add(`The server's ${kind} could not all be listed: ${causeOf(error)}.`);
    }
  }
}
