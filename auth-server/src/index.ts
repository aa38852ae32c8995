export { type AuthServer, startAuthServer } from "./auth-server.ts";
export type { SidecarAuthenticator, SidecarIdentity } from "./feed/routes.ts";
export type { ServiceAccountReviewer } from "./kubernetes/token-review.ts";
export { OAuthError } from "./oauth/errors.ts";
export { localUsers } from "./people/providers/local-users.ts";
export { oidcProviderFields } from "./people/providers/oidc-settings.ts";
export { type AuthServerSettings, authServerSettings } from "./settings.ts";
export { webhookFields } from "./webhooks/settings.ts";
