import { isLoopbackHost } from "@scopeward/core";
import * as z from "zod";
import { LOCAL_PROVIDER } from "./local-users.ts";

export function isSecureUrl(text: string): boolean {
  const url = URL.parse(text);
  return url?.protocol === "https:" || (url?.protocol === "http:" && isLoopbackHost(url.hostname));
}

const RESERVED_PARAMETERS = ["client_id", "redirect_uri", "response_type", "response_mode", "scope", "state", "nonce"];

/** The chart's schema has the same fields. The client secret is not among them. */
export const oidcProviderFields = {
  name: z
    .string()
    .regex(/^[a-z0-9]([-a-z0-9]{0,30}[a-z0-9])?$/, "must be up to 32 lower-case letters, digits and '-'")
    .refine((name) => name !== LOCAL_PROVIDER, "is taken by the local users")
    .describe("Part of its callback URL and of its people's subjects, so it should never change."),
  displayName: z.string().min(1).optional().describe("The name on its button."),
  issuer: z
    .string()
    .refine(isSecureUrl, "must be an https URL")
    .refine((url) => !url.includes("/.well-known/"), "must be the issuer itself, with no /.well-known/")
    .describe("Its issuer URL."),
  clientId: z.string().min(1).describe("Scopeward's client id there."),
  clientAuthentication: z
    .enum(["client_secret_post", "client_secret_basic"])
    .optional()
    .describe("Defaults to the first that the provider lists of these."),
  scopes: z
    .array(z.string())
    .optional()
    .describe(
      "Beside `openid`. Defaults to `email` and `profile`, and `groups` and `offline_access` if it lists them.",
    ),
  parameters: z
    .record(z.string(), z.string())
    .refine(
      (given) =>
        !Object.keys(given).some((name) => RESERVED_PARAMETERS.includes(name) || name.startsWith("code_challenge")),
      "may not replace the parameters of the flow itself",
    )
    .optional()
    .describe("More parameters for its authorization request."),
  usernameClaim: z.string().min(1).default("email").describe("What a `User` subject matches."),
  groupsClaim: z.string().min(1).default("groups").describe("What a `Group` subject matches. It may be a dotted path."),
  usernamePrefix: z.string().default("").describe("Put before each username, to keep providers apart."),
  groupsPrefix: z.string().default("").describe("Put before each group."),
  requiredClaims: z
    .record(z.string(), z.string())
    .optional()
    .describe("Only people whose claims have these values may sign in."),
  recheck: z.boolean().default(true).describe("Keep its refresh token, and ask it about the person at each refresh."),
  acceptIdJag: z
    .boolean()
    .optional()
    .describe("Take its ID-JAG in place of a person's consent (enterprise-managed authorization)."),
};

const oidcProvider = z
  .strictObject({ ...oidcProviderFields, clientSecret: z.string().optional(), clientSecretFile: z.string().optional() })
  .refine(
    (given) => !given.clientSecret || !given.clientSecretFile,
    "may have clientSecret or clientSecretFile, not both",
  );

export const oidcProviders = z
  .array(oidcProvider, "must be a list")
  .refine((all) => new Set(all.map(({ name }) => name)).size === all.length, "has two providers with one name");

export type OidcProviderSettings = z.output<typeof oidcProvider>;
