import type { OAuthConnectorSpec } from "@scopeward/crds";
import type { Outgoing } from "../../platform/outbound/ssrf-safe-client.ts";
import type { ProviderClient } from "../catalog/connectors.ts";

export interface Credential {
  value: string;
  refreshToken?: string;
}

type Json = Record<string, unknown>;

/** Where a provider parts from RFC 6749 and RFC 7009. */
interface Dialect {
  scopeParameter(scopes: string[]): Record<string, string>;
  /** The part of a token reply that has the person's token. */
  tokenIn(reply: Json): Json;
  /** Who it is, where the token reply says. */
  identityIn?(reply: Json): { id: string; label: unknown } | undefined;
  /** `post` is a form from the authenticated client. */
  revocations(
    credential: Credential,
    url: string,
    client: ProviderClient,
    post: (form: Record<string, string>) => Outgoing,
  ): [string, Outgoing][];
  /** Whether revoking takes an access token that has not expired. */
  revokesByLiveToken?: true;
}

export function basicOf({ clientId, clientSecret }: ProviderClient): string {
  return `Basic ${Buffer.from(`${encodeURIComponent(clientId)}:${encodeURIComponent(clientSecret)}`).toString("base64")}`;
}

const tokensOf = ({ refreshToken, value }: Credential): string[] => [...(refreshToken ? [refreshToken] : []), value];

const STANDARD: Dialect = {
  scopeParameter: (scopes) => ({ scope: scopes.join(" ") }),
  tokenIn: (reply) => reply,
  revocations: (credential, url, _client, post) => tokensOf(credential).map((token) => [url, post({ token })]),
};

export const DIALECTS: Record<OAuthConnectorSpec["dialect"], Dialect> = {
  Standard: STANDARD,
  GitHub: {
    ...STANDARD,
    revokesByLiveToken: true,
    revocations: ({ value }, url, client) => [
      [
        `${url.replace(/\/$/, "")}/${encodeURIComponent(client.clientId)}/grant`,
        {
          method: "DELETE",
          headers: {
            authorization: basicOf(client),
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
    revocations: (credential, url) =>
      tokensOf(credential).map((token) => [url, { method: "POST", headers: { authorization: `Bearer ${token}` } }]),
  },
};
