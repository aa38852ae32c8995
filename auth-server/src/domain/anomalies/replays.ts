import type { FastifyRequest } from "fastify";
import type { Services } from "../../main/services.ts";
import type { Grant } from "../grants/grants.ts";
import { revokeGrants } from "../grants/revocation.ts";
import { raiseAnomaly } from "./anomalies.ts";

export type ReplayKind = "code_replayed" | "refresh_token_replayed";

/** Two parties hold the same credential and there is no telling which is the thief, so both lose it. Raised once. */
export async function revokeOnReplay(
  { db, metrics, people }: Services,
  grant: Grant,
  kind: ReplayKind,
  request: FastifyRequest,
): Promise<void> {
  const { id, subject, client_id: client, audience } = grant;
  const evidence = { grant: id, address: request.ip, requestId: request.id };
  const username = (await people.find(subject))?.username;
  const isNews = await db.transaction().execute(async (transaction) => {
    if ((await revokeGrants(transaction, { id }, kind, { requestId: request.id })) === 0) return false;
    await raiseAnomaly(transaction, { kind, subject, username, client, audience, evidence });
    return true;
  });
  if (!isNews) return;
  metrics.anomalies.inc({ kind });
  request.log.warn({ kind, subject, clientId: client, server: audience, ...evidence }, "a replay revoked a grant");
}
