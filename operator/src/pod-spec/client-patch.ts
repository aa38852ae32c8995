import type { V1Container, V1EnvVar, V1Pod, V1Volume, V1VolumeMount } from "@kubernetes/client-node";
import type { JsonPatch } from "../kubernetes/api.ts";
import { LAUNCHER_NAME } from "./launcher.ts";
import { REDIRECT_NAME } from "./redirect.ts";
import { SIDECAR_NAME } from "./sidecar.ts";

export const CLIENT_VOLUME = "scopeward-client-token";
export const CLIENT_FOLDER = "/var/run/secrets/scopeward.dev/client";
const CA_ANNOTATION = "scopeward.dev/issuer-ca";
/** The minimum that Kubernetes allows. The kubelet renews the file. */
const TOKEN_SECONDS = 600;
const MOUNT: V1VolumeMount = { name: CLIENT_VOLUME, mountPath: CLIENT_FOLDER, readOnly: true };
const INJECTED_NAMES = [SIDECAR_NAME, REDIRECT_NAME, LAUNCHER_NAME];

export interface ClientIdentity {
  issuer: string;
  clientId: string;
  ca?: string;
}

/** The pod's containers and init containers, except those that Scopeward injects, each with its JSON pointer. */
export function ownContainersOf({ spec }: V1Pod): { path: string; container: V1Container }[] {
  const placed = (list: "containers" | "initContainers"): ReturnType<typeof ownContainersOf> =>
    (spec?.[list] ?? []).map((container, index) => ({ path: `/spec/${list}/${index}`, container }));
  return [
    ...placed("initContainers").filter(({ container: { name } }) => !INJECTED_NAMES.includes(name)),
    ...placed("containers"),
  ];
}

/** The patch is idempotent, and may be applied before or after the sidecar's. */
export function clientPatch(pod: V1Pod, identity: ClientIdentity): JsonPatch {
  const { volumes = [] } = pod.spec ?? {};
  const position = volumes.findIndex(({ name }) => name === CLIENT_VOLUME);
  const volume = volumeOf(identity);
  const annotations = { ...pod.metadata?.annotations, [CA_ANNOTATION]: identity.ca };
  const variables = variablesOf(identity);
  return [
    { op: "add", path: "/spec/volumes", value: position < 0 ? [...volumes, volume] : volumes.with(position, volume) },
    { op: "add", path: "/metadata/annotations", value: annotations },
    ...ownContainersOf(pod).flatMap(({ path, container }) => containerPatch(path, container, variables)),
  ];
}

function containerPatch(path: string, { env = [], volumeMounts = [] }: V1Container, variables: V1EnvVar[]): JsonPatch {
  const missing = variables.filter(({ name }) => !env.some((own) => own.name === name));
  const isMounted = volumeMounts.some(({ mountPath }) => mountPath === CLIENT_FOLDER);
  return [
    // Our variables go first, so that the container's own can refer to them as $(NAME).
    { op: "add", path: `${path}/env`, value: [...missing, ...env] },
    { op: "add", path: `${path}/volumeMounts`, value: isMounted ? volumeMounts : [...volumeMounts, MOUNT] },
  ];
}

/** The CA comes from an annotation of the pod, so that the namespace needs no Secret or ConfigMap. */
function volumeOf({ issuer, ca }: ClientIdentity): V1Volume {
  const token = { serviceAccountToken: { audience: issuer, path: "token", expirationSeconds: TOKEN_SECONDS } };
  const fieldRef = { apiVersion: "v1", fieldPath: `metadata.annotations['${CA_ANNOTATION}']` };
  const caSource = { downwardAPI: { items: [{ path: "ca.crt", fieldRef }] } };
  return { name: CLIENT_VOLUME, projected: { sources: ca ? [token, caSource] : [token] } };
}

function variablesOf({ issuer, clientId, ca }: ClientIdentity): V1EnvVar[] {
  const values = {
    SCOPEWARD_TOKEN_FILE: `${CLIENT_FOLDER}/token`,
    SCOPEWARD_ISSUER: issuer,
    SCOPEWARD_CLIENT_ID: clientId,
    ...(ca && { SCOPEWARD_CA_FILE: `${CLIENT_FOLDER}/ca.crt` }),
  };
  // Escape $ as $$, since Kubernetes expands $(NAME) in a value.
  return Object.entries(values).map(([name, value]) => ({ name, value: value.replaceAll("$", () => "$$") }));
}
