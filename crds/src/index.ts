export * from "./fields/duration.ts";
export { namespaceName, objectName } from "./fields/fields.ts";
export { redirectUri } from "./fields/redirect-uri.ts";
export { type LabelSelector, selects } from "./fields/selector.ts";
export type { Condition } from "./fields/status.ts";
export { placeholdersIn } from "./fields/urls.ts";
export * from "./kinds/client-authentication.ts";
export type { ConnectorSpec, OAuthConnectorSpec } from "./kinds/connector.ts";
export * from "./kinds/kinds.ts";
export * from "./kinds/mcp-tool-server.ts";
export * from "./kinds/oauth-client.ts";
export * from "./kinds/policy-rule.ts";
export type { RouteSpec } from "./kinds/route.ts";
export * from "./kinds/scope-policy.ts";
export * from "./kinds/tool.ts";
export {
  DEFAULT_REPLICAS,
  STDIO_DEFAULTS,
  type UpstreamHeaderSpec,
  type UpstreamKind,
  type UpstreamSpec,
  upstreamKindOf,
} from "./kinds/upstream.ts";
export * from "./schema/definition.ts";
export * from "./schema/field-path.ts";
export * from "./schema/kind.ts";
export * from "./schema/names.ts";
