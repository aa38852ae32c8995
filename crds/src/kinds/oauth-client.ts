import * as z from "zod";
import { scopeName } from "../fields/fields.ts";
import { redirectUri } from "../fields/redirect-uri.ts";
import { claimedAt, commonStatus } from "../fields/status.ts";
import type { Kind, Resource } from "../schema/kind.ts";
import { withRules } from "../schema/rules.ts";
import { authentication } from "./client-authentication.ts";

const fields = z.strictObject({
  clientId: z
    .string()
    .max(2048)
    .regex(
      /^([A-Za-z0-9_~-]{1,128}|https:\/\/[^/?#@ ]+\/[!-"$-~]+)$/,
      "must be up to 128 letters, digits, '-', '_' and '~', with no dot, or else an https URL with a path",
    )
    .optional()
    .describe(
      "Defaults to `<name>.<namespace>`. A custom id has no dot, so it cannot pose as another namespace's. " +
        "In an admin namespace it may be the URL of a client's metadata document, which is then not fetched. " +
        "Of two clients with one id, the one that has had it longer keeps it.",
    ),
  displayName: z.string().min(1).max(128).optional().describe("The name that people see at consent."),
  redirectUris: z
    .array(redirectUri)
    .min(1)
    .max(32)
    .optional()
    .describe("Where a person may be sent back to. They match exactly, but on loopback any port does."),
  grantTypes: z
    .array(
      z.enum([
        "authorization_code",
        "refresh_token",
        "client_credentials",
        "device_code",
        "token_exchange",
        "jwt_bearer",
      ]),
    )
    .min(1)
    .max(8)
    .default(["authorization_code", "refresh_token"])
    .describe("The OAuth grants that the client may use. Defaults to `authorization_code` and `refresh_token`."),
  authentication: authentication.optional().describe("How the client proves who it is. Absent means a public client."),
  scopes: z
    .array(scopeName)
    .max(256)
    .optional()
    .describe("A ceiling: the client never gets more than these and what they imply. It grants nothing."),
  trusted: z
    .boolean()
    .optional()
    .describe("Shown as verified at consent, and may mint tokens for people. Honoured only in an admin namespace."),
});

const spec = withRules(
  fields,
  {
    cel: "has(self.authentication) || !('client_credentials' in self.grantTypes)",
    validate: ({ authentication, grantTypes }) => !!authentication || !grantTypes.includes("client_credentials"),
    message: "is required with the grant type client_credentials",
    field: "authentication",
  },
  {
    cel: "has(self.authentication) || !('token_exchange' in self.grantTypes)",
    validate: ({ authentication, grantTypes }) => !!authentication || !grantTypes.includes("token_exchange"),
    message: "is required with the grant type token_exchange",
    field: "authentication",
  },
  {
    cel: "has(self.redirectUris) || !('authorization_code' in self.grantTypes)",
    validate: ({ redirectUris, grantTypes }) => !!redirectUris || !grantTypes.includes("authorization_code"),
    message: "is required with the grant type authorization_code, which is the default",
    field: "redirectUris",
  },
);

export type OAuthClientSpec = z.output<typeof spec>;
export type OAuthClient = Resource<OAuthClientSpec>;

export const oauthClientKind: Kind<OAuthClientSpec> = {
  kind: "OAuthClient",
  plural: "oauthclients",
  shortNames: ["oac"],
  description: "A program that asks for tokens. It can call nothing until a ScopePolicy grants it a scope.",
  spec: spec.describe("The client and its credential."),
  status: z.strictObject({
    ...commonStatus,
    clientId: z.string().optional().describe("The client id in force."),
    claimedAt: claimedAt.describe("When the client first claimed this id."),
    secretName: z.string().optional().describe("The Secret that holds its credential."),
    nextRotation: z.string().optional().meta({ format: "date-time", description: "When the secret is next replaced." }),
  }),
  columns: [
    { name: "Client ID", type: "string", jsonPath: ".status.clientId" },
    { name: "Secret", type: "string", jsonPath: ".status.secretName" },
    { name: "Display name", type: "string", jsonPath: ".spec.displayName", priority: 1 },
    { name: "Next rotation", type: "string", jsonPath: ".status.nextRotation", priority: 1 },
  ],
};

export function clientIdOf({ metadata, spec }: OAuthClient): string {
  return spec.clientId ?? `${metadata.name}.${metadata.namespace}`;
}

export function isUrlClientId(clientId: string): boolean {
  return clientId.startsWith("https://");
}
