import { ServerUrl } from "@scopeward/core";
import { type MCPToolServer, urlOf } from "@scopeward/crds";
import { wrapDatabaseErrors } from "../../../catalog/errors.ts";
import type { Context } from "../../context.ts";

export interface UnsyncedServer {
  ref: string;
  /** Whether a route for either server would take calls for the other. */
  clashes: boolean;
}

/** The registered servers on the same host whose namespaces have not been listed. Only Postgres knows about them. */
export async function unsyncedServersOnHost(
  { catalog, namespaces }: Pick<Context, "catalog" | "namespaces">,
  server: MCPToolServer,
): Promise<UnsyncedServer[]> {
  const { unlisted } = namespaces;
  if (unlisted.length === 0) return [];
  const own = new ServerUrl(urlOf(server));
  const hostOf = ({ origin }: ServerUrl): string => new URL(origin).hostname;
  return (await wrapDatabaseErrors(catalog.audiencesIn(unlisted))).flatMap(({ ref, audience }) => {
    const theirs = new ServerUrl(audience);
    if (hostOf(theirs) !== hostOf(own)) return [];
    return { ref, clashes: own.capturesCallsFor(theirs) || theirs.capturesCallsFor(own) };
  });
}
