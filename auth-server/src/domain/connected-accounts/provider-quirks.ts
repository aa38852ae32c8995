import type { OAuthConnectorSpec } from "@scopeward/crds";
import type { OutboundRequest } from "../../platform/outbound/ssrf-safe-client.ts";
import type { ProviderClientCredentials } from "../catalog/connectors.ts";

export interface Credential {
  value: string;
  refreshToken?: string;
}

type Json = Record<string, unknown>;

/** Where a provider parts from RFC 6749 and RFC 7009. */
interface ProviderQuirks {
  scopeParameter(scopes: string[]): Record<string, string>;
  /** The part of a token reply that has the person's token. */
  tokenIn(reply: Json): Json;
  /** Who it is, where the token reply says. */
  identityIn?(reply: Json): { id: string; label: unknown } | undefined;
  /** `post` is a form from the authenticated client. */
  revocationRequests(
    credential: Credential,
    url: string,
    client: ProviderClientCredentials,
    post: (form: Record<string, string>) => OutboundRequest,
  ): [string, OutboundRequest][];
  /** Whether revoking takes an access token that has not expired. */
  revocationNeedsValidToken?: true;
}

export function basicAuthOf({ clientId, clientSecret }: ProviderClientCredentials): string {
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
  // Its `scope` and the token at the top of its first reply are the bot's, which everyone shares.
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
