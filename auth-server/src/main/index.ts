export { OAuthError } from "../platform/errors.ts";
export type { ServiceAccountReviewer, SidecarIdentity } from "../platform/kubernetes/token-review.ts";
export { localUsers } from "../platform/settings/local-users.ts";
export { oidcProviderFields } from "../platform/settings/oidc.ts";
export { type AuthServerSettings, authServerSettings } from "../platform/settings/settings.ts";
export { webhookFields } from "../platform/settings/webhooks.ts";
export type { SidecarAuthenticator } from "../sidecar-api/routes.ts";
export { type AuthServer, startAuthServer } from "./auth-server.ts";
