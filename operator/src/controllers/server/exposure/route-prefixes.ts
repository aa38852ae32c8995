import { type MCPToolServer, refOf, urlOf } from "@scopeward/crds";

export interface RoutePrefixes {
  routed: string[];
  /** Why each of the others is not routed. */
  conflicts: string[];
}

/**
 * Divides `spec.routes` by whether the host can send them to this server. A prefix that overlaps another server's is
 * routed for neither, since the winner would get the tokens of the other's callers.
 */
export function routePrefixesOf(server: MCPToolServer, othersOnHost: readonly MCPToolServer[]): RoutePrefixes {
  const routed: string[] = [];
  const conflicts: string[] = [];
  for (const prefix of prefixesOf(server)) {
    const other = othersOnHost.find((one) => conflictsWith(prefix, one));
    if (other) conflicts.push(`${prefix} overlaps the URL or a route of the MCPToolServer ${refOf(other.metadata)}`);
    else routed.push(prefix);
  }
  return { routed, conflicts };
}

function prefixesOf({ spec }: MCPToolServer): string[] {
  return (spec.routes ?? []).map(({ pathPrefix }) => pathPrefix.replace(/\/$/, ""));
}

function conflictsWith(prefix: string, other: MCPToolServer): boolean {
  const [fixed = "", rest] = urlOf(other).split("{");
  const path = new URL(fixed).pathname.replace(/\/$/, "");
  // A server at the host's root uses no path below it, unless its URL goes on with a {name}.
  const paths = [...(path === "" && rest === undefined ? [] : [path]), ...prefixesOf(other)];
  return paths.some((one) => `${one}/`.startsWith(`${prefix}/`) || `${prefix}/`.startsWith(`${one}/`));
}
