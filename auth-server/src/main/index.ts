export { localUsers } from "../domain/people/providers/local-users.ts";
export { OAuthError } from "../platform/errors.ts";
export type { ServiceAccountReviewer } from "../platform/kubernetes/token-review.ts";
export { oidcProviderFields } from "../platform/settings/oidc.ts";
export { type AuthServerSettings, authServerSettings } from "../platform/settings/settings.ts";
export { webhookFields } from "../platform/settings/webhooks.ts";
export type { SidecarAuthenticator, SidecarIdentity } from "../sidecar-api/routes.ts";
export { type AuthServer, startAuthServer } from "./auth-server.ts";
