const resource = (kind: string, namespace: string, name: string, spec: object, labels?: object) => ({
  apiVersion: "scopeward.dev/v1alpha1",
  kind,
  metadata: { namespace, name, labels },
  spec,
});

export const server = (namespace: string, name: string, spec: object = {}, labels?: object) =>
  resource(
    "MCPToolServer",
    namespace,
    name,
    {
      upstream: { port: 3000 },
      scopes: [
        { name: "read", tools: ["echo"] },
        { name: "write", tools: ["get-sum"] },
      ],
      ...spec,
    },
    labels,
  );

export const client = (namespace: string, name: string, spec: object = {}) =>
  resource("OAuthClient", namespace, name, {
    grantTypes: ["client_credentials"],
    authentication: { generatedSecret: { name: `${name}-oauth` } },
    ...spec,
  });

/** A client whose credential is a service account's token. */
export const agent = (namespace: string, name: string, account = name, spec: object = {}) =>
  client(namespace, name, { authentication: { serviceAccount: { name: account } }, ...spec });

export const serviceAccount = (namespace: string, name: string) => ({
  apiVersion: "v1",
  kind: "ServiceAccount",
  metadata: { namespace, name },
});

export const policy = (namespace: string, name: string, spec: object) => resource("ScopePolicy", namespace, name, spec);

/** A policy of the server's own name, which grants scopes to one client. */
export const allow = (namespace: string, target: string, clientName: string, ...scopes: string[]) =>
  policy(namespace, target, {
    targetRefs: [{ name: target }],
    grants: [{ scopes, subjects: [{ kind: "OAuthClient", name: clientName }] }],
  });

export const secret = (namespace: string, name: string, stringData: object) => ({
  apiVersion: "v1",
  kind: "Secret",
  metadata: { namespace, name },
  stringData,
});

export const RESTRICTED = {
  runAsNonRoot: true,
  allowPrivilegeEscalation: false,
  capabilities: { drop: ["ALL"] },
  seccompProfile: { type: "RuntimeDefault" },
};

export const pod = (namespace: string, name: string, serverName: string | undefined, spec: object = {}) => ({
  apiVersion: "v1",
  kind: "Pod",
  metadata: { namespace, name, labels: serverName === undefined ? undefined : { "scopeward.dev/server": serverName } },
  spec: {
    serviceAccountName: "default",
    containers: [{ name: "app", image: "app", securityContext: RESTRICTED }],
    ...spec,
  },
});
