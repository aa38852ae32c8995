import type { Database } from "../../platform/database/tables.ts";
import { openEnvelope } from "../../platform/keys/envelope.ts";
import type { MasterKey } from "../../platform/keys/master-key.ts";
import type { ProviderClientCredentials } from "../catalog/connectors.ts";
import type { Connector } from "../tokens/resources.ts";

/** The client in the Secret that the connector's `secretRef` names, as the operator stored it. */
export async function suppliedClientOf(
  { db, masterKey }: { db: Database; masterKey: MasterKey },
  { serverRef, binding }: Connector,
): Promise<ProviderClientCredentials> {
  const row = await db
    .selectFrom("connectors")
    .select("sealed_client")
    .where("server_ref", "=", serverRef)
    .executeTakeFirst();
  const opened = row?.sealed_client && (await openEnvelope(masterKey, row.sealed_client));
  const stored = JSON.parse(opened?.text ?? "{}");
  if (stored.binding !== binding) throw new Error(`the connector of ${serverRef} has no client: see its status`);
  return { clientId: stored.clientId, clientSecret: stored.clientSecret };
}
