import type { Database } from "../../platform/database/tables.ts";
import type { Resources } from "../tokens/resources.ts";
import { findGrant } from "./grants.ts";

/** Whether the grant's server is external. Such a server does not learn of a revocation. */
export async function isForExternalServer(
  { db, resources }: { db: Database; resources: Resources },
  grantId: string,
): Promise<boolean> {
  const grant = await findGrant(db, "id", grantId);
  return grant !== undefined && (await resources.findAll([grant.audience])).some(({ isExternal }) => isExternal);
}
