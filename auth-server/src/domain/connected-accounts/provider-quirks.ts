import type { OAuthConnectorSpec } from "@scopeward/crds";
import type { OutboundRequest } from "../../platform/outbound/ssrf-safe-client.ts";
import type { ProviderClientCredentials } from "../catalog/connectors.ts";
import type { CredentialSource } from "./credential-source.ts";

export interface Credential {
  value: string;
  refreshToken?: string;
  /** Set if the connector has `discover`. */
  source?: CredentialSource;
}

type Json = Record<string, unknown>;

/** How a provider deviates from RFC 6749 and RFC 7009. A connector selects one with its `dialect`. */
interface ProviderQuirks {
  scopeParameter(scopes: string[]): Record<string, string>;
  /** The part of a token response that has the person's token. */
  tokenIn(reply: Json): Json;
  /** The account's identity, if the token response includes it. */
  identityIn?(reply: Json): { id: string; label: unknown } | undefined;
  /** `post` builds a form request with client authentication. */
  revocationRequests(
    credential: Credential,
    url: string,
    client: ProviderClientCredentials,
    post: (form: Record<string, string>) => OutboundRequest,
  ): [string, OutboundRequest][];
  /** Whether revocation requires an unexpired access token. */
  revocationNeedsValidToken?: true;
}

export function basicAuthOf({ clientId, clientSecret = "" }: ProviderClientCredentials): string {
  return `Basic ${Buffer.from(`${encodeURIComponent(clientId)}:${encodeURIComponent(clientSecret)}`).toString("base64")}`;
}

const tokensOf = ({ refreshToken, value }: Credential): string[] => [...(refreshToken ? [refreshToken] : []), value];

const STANDARD: ProviderQuirks = {
  scopeParameter: (scopes) => ({ scope: scopes.join(" ") }),
  tokenIn: (reply) => reply,
  revocationRequests: (credential, url, _client, post) => tokensOf(credential).map((token) => [url, post({ token })]),
};

export const PROVIDER_QUIRKS: Record<OAuthConnectorSpec["dialect"], ProviderQuirks> = {
  Standard: STANDARD,
  GitHub: {
    ...STANDARD,
    revocationNeedsValidToken: true,
    revocationRequests: ({ value }, url, client) => [
      [
        `${url.replace(/\/$/, "")}/${encodeURIComponent(client.clientId)}/grant`,
        {
          method: "DELETE",
          headers: {
            authorization: basicAuthOf(client),
            accept: "application/vnd.github+json",
            "content-type": "application/json",
          },
          body: JSON.stringify({ access_token: value }),
        },
      ],
    ],
  },
  // Slack's `scope` parameter, and the top-level token in its first response, belong to the bot that all users share.
  Slack: {
    scopeParameter: (scopes) => ({ user_scope: scopes.join(",") }),
    tokenIn: (reply) => (reply.token_type === "user" ? reply : Object(reply.authed_user)),
    identityIn: ({ team, enterprise, authed_user: user }) => {
      const { id, name } = Object(team ?? enterprise);
      return user && id ? { id: `${id} ${Object(user).id}`, label: name } : undefined;
    },
    revocationRequests: (credential, url) =>
      tokensOf(credential).map((token) => [url, { method: "POST", headers: { authorization: `Bearer ${token}` } }]),
  },
};
