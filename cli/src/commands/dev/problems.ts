import type { MCPToolServerSpec, OAuthClientSpec } from "@scopeward/crds";
import type { Manifests } from "../../files/load.ts";
import type { Problem } from "../../files/problem.ts";
import type { Declared } from "../../files/resources.ts";
import { clientSecretIn, providerClientIn, upstreamSecretsIn } from "./secrets.ts";

/** What the files lack that a cluster might have: a Secret, a ConfigMap or a container. */
export function findMissingParts(manifests: Manifests): Problem[] {
  return [
    ...manifests.servers.flatMap((server) => problemsOfServer(server, manifests)),
    ...manifests.clients.flatMap((client) => problemsOfClient(client, manifests)),
  ];
}

function problemsOfServer(server: Declared<MCPToolServerSpec>, manifests: Manifests): Problem[] {
  const { upstream, connector } = server.spec;
  const problems: Problem[] = [];
  if (upstream.transport === "Stdio" && !upstream.command) {
    const message = "is required under scopeward dev, where there is no container to take the command from";
    problems.push(server.problem("error", ["spec", "upstream", "command"], message));
  }
  if (connector?.oauth?.secretRef && !providerClientIn(server, manifests)) {
    const message = "these files hold no such Secret with both keys, so no account can be linked";
    problems.push(server.problem("warning", ["spec", "connector", "oauth", "secretRef"], message));
  }
  // Not an error, which would keep the previous files in force, and with them a Secret that has been deleted.
  const secrets = upstreamSecretsIn(server, manifests);
  if ("problem" in secrets) {
    const { field, message } = secrets.problem;
    const path = field.split(/\W+/).map((step) => (/^\d+$/.test(step) ? Number(step) : step));
    const why = message.slice(`${field}: `.length);
    problems.push(server.problem("warning", path, `every call is refused until these files are fixed. ${why}`));
  }
  return problems;
}

function problemsOfClient(client: Declared<OAuthClientSpec>, manifests: Manifests): Problem[] {
  if (!client.spec.authentication?.secretRef || clientSecretIn(client, manifests)) return [];
  const message = "these files hold no such Secret with such a key, so the client cannot authenticate";
  return [client.problem("warning", ["spec", "authentication", "secretRef"], message)];
}
