import { isLoopbackHost } from "@scopeward/core";
import { type MCPToolServer, type MCPToolServerSpec, refOf, urlOf } from "@scopeward/crds";
import { findDuplicates } from "../../files/lint.ts";
import type { Problem } from "../../files/problem.ts";
import type { Declared } from "../../files/resources.ts";
import { isFree, LOOPBACK } from "./ports.ts";

/** Where a server's sidecar listens, and the URL that it has there. */
export interface Placement {
  host: string;
  port: number;
  url: string;
}

/** The path as written. A URL parser would percent-encode the braces of a `{name}`. */
function pathOf(server: MCPToolServer): string {
  return `/${urlOf(server).split("/").slice(3).join("/")}`;
}

/** Undefined for a server whose URL is not on loopback, or the server has no sidecar. There is no TLS here, so `https` becomes `http`. */
export function ownPlacementOf(server: MCPToolServer): Placement | undefined {
  const url = new URL(urlOf(server));
  if (!isLoopbackHost(url.hostname) || server.spec.upstream.external) return undefined;
  const port = Number(url.port || (url.protocol === "https:" ? 443 : 80));
  const host = url.hostname === "localhost" ? LOOPBACK : url.hostname;
  return {
    host,
    port,
    url: url.protocol === "http:" ? urlOf(server) : `http://${url.hostname}:${port}${pathOf(server)}`,
  };
}

/** Clients require a token's audience to be the URL that they connect to, so the local URL replaces the server's. */
export function placementAt(server: MCPToolServer, port: number): Placement {
  return { host: LOOPBACK, port, url: `http://${LOOPBACK}:${port}${pathOf(server)}` };
}

export function listenOf({ host, port }: Placement): string {
  return `${host}:${port}`;
}

/** Finds what would stop a sidecar from listening at its URL. `ownAddresses` are those that our sidecars use now. */
export async function findPlacementProblems(
  servers: Declared<MCPToolServerSpec>[],
  ownAddresses: ReadonlySet<string>,
): Promise<Problem[]> {
  const path = ["spec", "url"];
  const problems = findDuplicates(servers, path, "the address", (server) => {
    const placement = ownPlacementOf(server);
    return placement && listenOf(placement);
  });
  for (const server of servers) {
    const placement = ownPlacementOf(server);
    if (!placement) continue;
    const conflicting = servers.find(
      ({ spec }) => placement.host === LOOPBACK && spec.upstream.port === placement.port,
    );
    if (conflicting) {
      problems.push(
        server.problem(
          "error",
          path,
          `its port is the upstream.port of ${refOf(conflicting.metadata)}; the sidecar needs one of its own`,
        ),
      );
    } else if (
      !ownAddresses.has(listenOf(placement)) &&
      !(await isFree(placement.port, placement.host.replace(/^\[|\]$/g, "")))
    ) {
      problems.push(
        server.problem(
          "error",
          path,
          `the sidecar cannot listen on ${listenOf(placement)}: it is in use, or not permitted`,
        ),
      );
    }
  }
  return problems;
}
