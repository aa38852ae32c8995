export const GROUP = "scopeward.dev";
export const VERSION = "v1alpha1";
export const API_VERSION = "scopeward.dev/v1alpha1";

/** A pod opts in with this label. Its value names an MCPToolServer in the pod's namespace. */
export const SERVER_LABEL = "scopeward.dev/server";
/** Set by the webhook on a pod that has the sidecar. */
export const INJECTED_LABEL = "scopeward.dev/injected";

/** Set by the webhook too: the port that the pod's sidecar listens on. */
export const PORT_LABEL = "scopeward.dev/port";

/** Set by the operator on the pods of a remote server's proxy. */
export const PROXY_LABEL = "scopeward.dev/proxy";

/** A pod with this label gets a token for the OAuthClient that it names. */
export const CLIENT_LABEL = "scopeward.dev/client";

/** A connector reads only a Secret that has this label, with the value `true`. */
export const CONNECTOR_LABEL = "scopeward.dev/connector";

export interface NamespacedName {
  namespace: string;
  name: string;
}

/** `namespace/name`, which identifies a resource among those of its kind. */
export function refOf({ namespace, name }: NamespacedName): string {
  return `${namespace}/${name}`;
}

export function splitRef(ref: string): NamespacedName {
  const slash = ref.indexOf("/");
  return { namespace: ref.slice(0, slash), name: ref.slice(slash + 1) };
}
