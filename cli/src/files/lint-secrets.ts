import { CONNECTOR_LABEL, refOf } from "@scopeward/crds";
import { type KeyedObject, providerClientOf, resolveUpstreamSecrets } from "@scopeward/operator/catalog";
import type { Manifests } from "./load.ts";
import type { Path, Problem } from "./problem.ts";

type Server = Manifests["servers"][number];
type Lookups = Parameters<typeof resolveUpstreamSecrets>[1];

/** The Secrets and ConfigMaps among the files that the operator would not use. Any other may be in the cluster. */
export function unusableSecrets({ servers, secrets, configMaps }: Manifests): Problem[] {
  return servers.flatMap((server) => {
    const lookups: Lookups = {
      secret: (name) => secrets.get(refOf({ ...server.metadata, name })),
      configMap: (name) => configMaps.get(refOf({ ...server.metadata, name })),
    };
    return [...ofUpstream(server, lookups), ...ofConnector(server, lookups.secret)];
  });
}

function ofUpstream(server: Server, lookups: Lookups): Problem[] {
  const { headers = [], caBundle, ...rest } = server.spec.upstream;
  // One at a time, because the operator stops at the first problem, which may be a Secret that is not in the files.
  const check = (path: Path, part: Pick<Server["spec"]["upstream"], "headers" | "caBundle">): Problem[] => {
    const resolved = resolveUpstreamSecrets({ ...rest, ...part }, lookups);
    if (!("problem" in resolved) || resolved.problem.reason.endsWith("NotFound")) return [];
    const { field, message } = resolved.problem;
    const why = message.slice(`${field}: `.length);
    return [server.problem("warning", ["spec", "upstream", ...path], `every call will be refused. ${why}`)];
  };
  return [
    ...headers.flatMap((header, at) => check(["headers", at, "secretRef"], { headers: [header] })),
    ...check(["caBundle", "configMapRef"], { caBundle }),
  ];
}

function ofConnector(server: Server, find: (name: string) => KeyedObject | undefined): Problem[] {
  const oauth = server.spec.connector?.oauth;
  const secret = oauth?.secretRef && find(oauth.secretRef.name);
  if (!oauth?.secretRef || !secret) return [];
  const { name, clientIdKey, clientSecretKey } = oauth.secretRef;
  const warn = (lack: string): Problem[] => [
    server.problem(
      "warning",
      ["spec", "connector", "oauth", "secretRef"],
      `the Secret ${name} lacks ${lack}, so no account can be linked`,
    ),
  ];
  if (secret.labels?.[CONNECTOR_LABEL] !== "true") return warn(`the label ${CONNECTOR_LABEL}: "true"`);
  return providerClientOf(oauth, secret.valueAt) ? [] : warn(`a value under ${clientIdKey} or ${clientSecretKey}`);
}
