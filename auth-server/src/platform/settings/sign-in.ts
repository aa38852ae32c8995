import { setting } from "@scopeward/core";
import * as z from "zod";
import { hostList } from "./host-list.ts";
import { localUsers } from "./local-users.ts";
import { isSecureUrl, oidcProviders } from "./oidc.ts";

/** How people sign in, through which clients, and what they see. */
export const signInSettings = {
  SCOPEWARD_OIDC_PROVIDERS: setting.json
    .pipe(oidcProviders)
    .optional()
    .describe("A JSON list of providers. Each has the fields below, and `clientSecret` or `clientSecretFile`."),
  SCOPEWARD_LOCAL_USERS: localUsers
    .optional()
    .describe("For evaluation: a line `NAME:PASSWORD:GROUP,GROUP` for each user."),
  SCOPEWARD_SESSION_LIFETIME: setting.duration.prefault("12h").describe("How long a browser stays signed in."),
  SCOPEWARD_SIGN_IN_LIFETIME: setting.duration
    .prefault("168h")
    .describe("How long after signing in a person's apps work, where their provider cannot be asked about them again."),
  SCOPEWARD_REFRESH_LIFETIME: setting.duration.prefault("720h").describe("How long a refresh token lasts unused."),
  SCOPEWARD_REFRESH_GRACE: setting.durationOrZero
    .prefault("60s")
    .describe("How long a replaced refresh token still works. After that, its use revokes the grant."),
  SCOPEWARD_REGISTRATION: setting.flag.prefault("true").describe("Whether clients may register themselves (DCR)."),
  SCOPEWARD_REGISTRATION_HOSTS: hostList
    .optional()
    .describe("The only hosts that their redirect URIs may have, such as `claude.ai,*.cursor.com,localhost,cursor:`."),
  SCOPEWARD_CLIENT_DOCUMENTS: setting.flag
    .prefault("true")
    .describe("Whether a client's id may be its metadata's URL."),
  SCOPEWARD_CLIENT_DOCUMENT_HOSTS: hostList.optional().describe("The only hosts that such a URL may have."),
  SCOPEWARD_PRIVATE_HOSTS: hostList
    .optional()
    .describe("Hosts whose documents and keys may be fetched from a private address, or from a port other than 443."),
  SCOPEWARD_SERVER_PRIVATE_HOSTS: hostList
    .optional()
    .describe(
      "Hosts that an MCPToolServer's `upstream.url`, `connector` and `validateUrl` may reach at a private address, on any port, or without TLS.",
    ),
  SCOPEWARD_UNUSED_CLIENTS_KEPT: setting.count
    .prefault("20000")
    .describe("A client that no one has consented to is deleted once this many newer clients exist."),
  SCOPEWARD_ADVERTISE_ISS: setting.flag
    .prefault("true")
    .describe("Whether the metadata promises `iss` in redirects. It is sent either way."),
  SCOPEWARD_CONSENT_URL: z
    .string()
    .refine(isSecureUrl, "must be an https URL, unless it is on loopback")
    .optional()
    .describe("A consent page of your own."),
  SCOPEWARD_BRAND_NAME: z.string().max(64).default("Scopeward").describe("The name at the top of each page."),
  SCOPEWARD_BRAND_LOGO_FILE: z.string().optional().describe("The logo beside it: SVG, PNG, JPEG or WebP, up to 1 MB."),
  SCOPEWARD_CONTACT: z
    .string()
    .max(256)
    .optional()
    .describe("Whom to ask for help, and for access where a server names no one: a name, an email address or a URL."),
};
