import { audienceOf, type Params, ServerUrl } from "@scopeward/core";
import { sql } from "kysely";
import * as z from "zod";
import { hasAudience } from "../domain/catalog/audiences.ts";
import { vouchedSubject } from "../domain/people/vouched.ts";
import { typePattern, typesOf } from "../platform/audit-event-types.ts";
import type { Database } from "../platform/database/tables.ts";
import type { Filter } from "./filter.ts";
import { instant } from "./instant.ts";

const DECISIONS: Record<string, string> = {
  allow: "allow",
  allowed: "allow",
  deny: "deny",
  denied: "deny",
  refused: "deny",
};

const text = z.string().regex(/^[^\0\p{Cs}]{1,2048}$/u, "must be text of 1 to 2,048 characters");

export const auditFilter = z.strictObject({
  server: text.optional().describe("An MCPToolServer: `namespace/name`, its name, its URL or that of a workspace."),
  subject: text.optional().describe("A subject, or a username."),
  client: text.optional().describe("A client id, or an OAuthClient's name."),
  tool: text.optional().describe("A tool's whole name."),
  decision: z
    .string()
    .refine((given) => Object.hasOwn(DECISIONS, given), "must be allow or deny")
    .optional()
    .describe("`allow` or `deny`."),
  type: z
    .string()
    .transform((given) => given.split(","))
    .pipe(z.array(typePattern))
    .optional()
    .describe("Types of event, separated by commas. `token.*` stands for several."),
  since: instant.optional().describe("A time, a date, or how long ago, such as `90m` or `7d`. UTC unless it says."),
  until: instant.optional().describe("Likewise. What happened at that moment is left out."),
  reason: text.optional().describe("A reason's code."),
  requestId: text.optional().describe("A request's `X-Request-Id`."),
  q: text.optional().describe("Text to find anywhere in an event, in either case."),
});

export type AuditFilter = z.output<typeof auditFilter>;

/** Names are looked up as they are now and as they were, since what is asked about may be gone. */
export async function filterOf(db: Database, given: AuditFilter): Promise<Filter> {
  const { server, subject, client, tool, decision, type, since, until, reason, requestId, q } = given;
  return {
    subject: subject === undefined ? undefined : await subjectsCalled(db, subject),
    server: server === undefined ? undefined : await serversCalled(db, server),
    params: await workspaceAt(db, audienceOf(server ?? "")),
    client: client === undefined ? undefined : await clientsCalled(db, client),
    tool: tool === undefined ? undefined : [tool],
    decision: decision === undefined ? undefined : [DECISIONS[decision] ?? ""],
    type: type && typesOf(type),
    since,
    until,
    reason,
    requestId,
    text: q,
  };
}

async function subjectsCalled(db: Database, name: string): Promise<string[]> {
  if (/^(user|client):/.test(name)) return [name];
  const { rows } = await sql<{ subject: string }>`
    select value as subject from known_names where kind = 'subject' and name = ${name}
    union select subject from people where username = ${name}
    union select subject from grants where username = ${name}`.execute(db);
  return [...rows.map(({ subject }) => subject), vouchedSubject(name)];
}

async function serversCalled(db: Database, name: string): Promise<string[]> {
  if (/^[^/:]+\/[^/]+$/.test(name)) return [name];
  const { rows } = await sql<{ ref: string }>`
    select ref from servers where ${hasAudience(audienceOf(name) ? new ServerUrl(name).key : "")} or split_part(ref, '/', 2) = ${name}
    union select value from known_names where kind = 'server' and name = ${name}`.execute(db);
  return rows.map(({ ref }) => ref);
}

async function workspaceAt(db: Database, audience: string | undefined): Promise<Params | undefined> {
  if (!audience) return undefined;
  const row = await db.selectFrom("servers").select("document").where(hasAudience(audience)).executeTakeFirst();
  return row?.document.hasParams && new ServerUrl(row.document.url).paramsOf(audience);
}

async function clientsCalled(db: Database, name: string): Promise<string[]> {
  const { rows } = await sql<{ id: string }>`
    select client_id as id from clients where ${name} in (ref, split_part(ref, '/', 2))
      and not exists (select from clients where client_id = ${name})`.execute(db);
  return [name, ...rows.map(({ id }) => id)];
}
