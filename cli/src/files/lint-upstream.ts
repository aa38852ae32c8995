import { isLoopbackHost } from "@scopeward/core";
import { refOf, targets } from "@scopeward/crds";
import { CREDENTIAL, credentialsIn } from "./credentials.ts";
import type { Manifests } from "./load.ts";
import type { Path, Problem } from "./problem.ts";

type Server = Manifests["servers"][number];

/** The official filesystem server, as a package, a program or a folder. */
const FILESYSTEM_SERVER = /(^|[\s/])(mcp-)?server-filesystem($|[\s/@])/;

/** What works, but is less safe than its author may think. */
export function riskyUpstreams({ servers }: Manifests): Problem[] {
  return servers.flatMap((server) => {
    const { headers = [], url, query, processPer, command = [], hideRoots } = server.spec.upstream;
    const remote = url === undefined ? undefined : new URL(url);
    const [parameter] = credentialsIn(remote?.search ?? query);
    const problems: Problem[] = [];
    const warn = (path: Path, message: string): number =>
      problems.push(server.problem("warning", ["spec", "upstream", ...path], message));
    for (const [at, { name, value }] of headers.entries())
      if (value !== undefined && CREDENTIAL.test(name))
        warn(["headers", at, "value"], `${name} usually holds a credential, and a value is not secret: use secretRef`);
    if (parameter)
      warn([remote ? "url" : "query"], `the parameter ${parameter} looks like a credential, and a query is not secret`);
    if (remote?.protocol === "http:" && !isLoopbackHost(remote.hostname))
      warn(["url"], "plain HTTP sends calls and credentials unencrypted, and needs the host in servers.privateHosts");
    if (processPer === "Pod")
      warn(["processPer"], "all callers share one process, so each can see or change what it keeps for the others");
    if (!hideRoots && command.some((argument) => FILESYSTEM_SERVER.test(argument)))
      warn(["command"], "the filesystem server lets a client's roots replace its folders: set hideRoots: true");
    return problems;
  });
}

/** What only a sidecar enforces, where a server has none. */
export function unenforcedOnExternal({ servers, policies }: Manifests): Problem[] {
  return servers
    .filter(({ spec }) => spec.upstream.external)
    .flatMap((server) => [
      ...unenforcedFields(server),
      ...policies
        .filter((policy) => targets(policy, server.metadata))
        .flatMap((policy) =>
          (policy.spec.rules ?? []).map((_rule, at) =>
            policy.problem(
              "warning",
              ["spec", "rules", at],
              `the MCPToolServer ${refOf(server.metadata)} is external, and with no sidecar this rule is not enforced there`,
            ),
          ),
        ),
    ]);
}

function unenforcedFields(server: Server): Problem[] {
  const { tools = [], allowedOrigins = [] } = server.spec;
  const paths: Path[] = [
    ...tools.flatMap(({ digest }, at) => (digest ? [["tools", at, "digest"]] : [])),
    ...(allowedOrigins.length > 0 ? [["allowedOrigins"]] : []),
  ];
  return paths.map((path) =>
    server.problem("warning", ["spec", ...path], "an external server has no sidecar, so this is not enforced"),
  );
}
