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

/** As it is written, since a URL parser would encode the braces of a `{name}`. */
function pathOf(server: MCPToolServer): string {
  return `/${urlOf(server).split("/").slice(3).join("/")}`;
}

/** Undefined for a server whose URL is not on loopback. There is no TLS here, so `https` becomes `http`. */
export function ownPlacementOf(server: MCPToolServer): Placement | undefined {
  const url = new URL(urlOf(server));
  if (!isLoopbackHost(url.hostname)) return undefined;
  const port = Number(url.port || (url.protocol === "https:" ? 443 : 80));
  const host = url.hostname === "localhost" ? LOOPBACK : url.hostname;
  return {
    host,
    port,
    url: url.protocol === "http:" ? urlOf(server) : `http://${url.hostname}:${port}${pathOf(server)}`,
  };
}

/** Clients insist that a token's audience is the URL that they dial, so the server takes the local one for its own. */
export function placementAt(server: MCPToolServer, port: number): Placement {
  return { host: LOOPBACK, port, url: `http://${LOOPBACK}:${port}${pathOf(server)}` };
}

export function listenOf({ host, port }: Placement): string {
  return `${host}:${port}`;
}

/** What would keep a sidecar from listening where its URL says. `held` are the addresses that sidecars have now. */
export async function findPlacementProblems(
  servers: Declared<MCPToolServerSpec>[],
  held: ReadonlySet<string>,
): Promise<Problem[]> {
  const path = ["spec", "url"];
  const problems = findDuplicates(servers, path, "the address", (server) => {
    const placement = ownPlacementOf(server);
    return placement && listenOf(placement);
  });
  for (const server of servers) {
    const placement = ownPlacementOf(server);
    if (!placement) continue;
    const behind = servers.find(({ spec }) => placement.host === LOOPBACK && spec.upstream.port === placement.port);
    if (behind) {
      problems.push(
        server.problem(
          "error",
          path,
          `its port is the upstream.port of ${refOf(behind.metadata)}; the sidecar needs one of its own`,
        ),
      );
    } else if (
      !held.has(listenOf(placement)) &&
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
