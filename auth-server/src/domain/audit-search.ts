import { audienceOf, type Params, ServerUrl } from "@scopeward/core";
import { sql } from "kysely";
import type * as z from "zod";
import type { AuditLog } from "../audit/audit-log.ts";
import type { Filter } from "../audit/filter.ts";
import { type AuditPage, auditPage, type auditQuery } from "../audit/pagination.ts";
import { type AuditFilter, DECISIONS } from "../audit/query.ts";
import { typesOf } from "../platform/audit-event-types.ts";
import type { Database } from "../platform/database/tables.ts";
import { hasAudience } from "./catalog/audiences.ts";
import { assertedSubject } from "./people/asserted-subject.ts";

export interface AuditSearchDependencies {
  slowDb: Database;
  auditLog: AuditLog;
}

/**
 * Resolves the names in a filter to ids. It matches past names as well as current ones, because the subject or server
 * may no longer exist.
 */
export async function resolveAuditFilter(db: Database, given: AuditFilter): Promise<Filter> {
  const { server, subject, client, tool, decision, type, since, until, reason, requestId, q } = given;
  return {
    subject: subject === undefined ? undefined : await resolveSubjects(db, subject),
    server: server === undefined ? undefined : await resolveServers(db, server),
    params: await workspaceAt(db, audienceOf(server ?? "")),
    client: client === undefined ? undefined : await resolveClients(db, client),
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

async function resolveSubjects(db: Database, name: string): Promise<string[]> {
  if (/^(user|client):/.test(name)) return [name];
  const { rows } = await sql<{ subject: string }>`
    select value as subject from known_names where kind = 'subject' and name = ${name}
    union select subject from people where username = ${name}
    union select subject from grants where username = ${name}`.execute(db);
  return [...rows.map(({ subject }) => subject), assertedSubject(name)];
}

async function resolveServers(db: Database, name: string): Promise<string[]> {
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

async function resolveClients(db: Database, name: string): Promise<string[]> {
  const { rows } = await sql<{ id: string }>`
    select client_id as id from clients where ${name} in (ref, split_part(ref, '/', 2))
      and not exists (select from clients where client_id = ${name})`.execute(db);
  return [name, ...rows.map(({ id }) => id)];
}

export async function searchAuditLog(
  deps: AuditSearchDependencies,
  query: z.output<typeof auditQuery>,
): Promise<AuditPage> {
  return auditPage(deps, await resolveAuditFilter(deps.slowDb, query), query);
}
