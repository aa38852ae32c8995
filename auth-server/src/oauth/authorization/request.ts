import type { Client } from "../../domain/clients/client.ts";
import { isRegistered } from "../../domain/clients/redirect-uris.ts";
import type { AuthorizationRequest, ReturnAddress } from "../../domain/consent/pending.ts";
import type { Services } from "../../main/services.ts";
import { OAuthError } from "../../platform/errors.ts";
import type { Form } from "../../platform/form.ts";
import { Problem } from "../../ui/pages/problem.ts";
import { expandRequested, scopesIn } from "../scopes.ts";

const MAX_STATE = 4096;
/** Where no server is named, so many scopes are kept to find it by. */
const MAX_UNCHECKED_SCOPES = 32;

/** Until this has passed there is nowhere safe to send an error, so each is a page. */
export async function identifyClient(
  { clients }: Services,
  clientId: string,
  requestedUri: string | undefined,
): Promise<{ client: Client; redirectUri: string }> {
  const client = await clients.find(clientId, { mayBeNew: true });
  if (!client) throw unknownApp(clientId);
  const [only, another] = client.redirectUris;
  const redirectUri = requestedUri ?? (another ? undefined : only);
  if (redirectUri && isRegistered(redirectUri, client.redirectUris)) return { client, redirectUri };
  throw new Problem(
    "invalid_request",
    "The redirect_uri is not one that the app registered, so you were not sent there.",
    {
      title: "The app gave a wrong return address",
      facts: { Requested: [requestedUri ?? "None"], Registered: only ? client.redirectUris : ["None"] },
    },
  );
}

export function unknownApp(clientId: string): Problem {
  return new Problem("invalid_client", "The app's client id is unknown here. Its registration may have been removed.", {
    title: "This app is not known",
    steps: [
      "In the app, remove this MCP server, or clear its authentication.",
      "Add it again. The app then registers anew.",
      "If you typed a client id into the app, check it with whoever gave it to you.",
    ],
    facts: { "Client id": [clientId.slice(0, 300)] },
  });
}

/** Parameters that are not known are ignored. */
export async function readRequest(
  authority: Services,
  client: Client,
  address: ReturnAddress,
  query: Form,
): Promise<Omit<AuthorizationRequest, "countedAs">> {
  if (query.required("response_type") !== "code")
    throw new OAuthError("unsupported_response_type", "The response_type must be code.");
  if (!client.grantTypes.includes("authorization_code"))
    throw new OAuthError("unauthorized_client", "The client's grantTypes do not include authorization_code.");
  if (Buffer.byteLength(JSON.stringify(query.optional("state") ?? "")) - 2 > MAX_STATE)
    throw new OAuthError("invalid_request", `The state is longer than the limit of ${MAX_STATE} bytes.`);
  const codeChallenge = query.optional("code_challenge") ?? "";
  if (query.optional("code_challenge_method") !== "S256" || !/^[\w-]{43}$/.test(codeChallenge))
    throw new OAuthError(
      "invalid_request",
      "PKCE is required: send a code_challenge, with the code_challenge_method S256.",
    );

  const mustAsk = query.optional("prompt")?.split(" ").includes("consent") ?? false;
  return { ...(await readAsking(authority, client, address, query)), codeChallenge, mustAsk };
}

/** Who asks for what, in either flow. */
export async function readAsking(
  { resources }: Services,
  client: Client,
  address: ReturnAddress,
  query: Form,
): Promise<Omit<AuthorizationRequest, "countedAs" | "codeChallenge" | "mustAsk">> {
  const thumbprint = query.optional("dpop_jkt");
  if (thumbprint !== undefined && !/^[\w-]{43}$/.test(thumbprint))
    throw new OAuthError("invalid_request", "The dpop_jkt must be a key's SHA-256 thumbprint.");
  const named = query.all("resource");
  const resource = named.length > 0 ? await resources.named(named) : undefined;
  const asked = scopesIn(query);
  const scopes = resource
    ? [...expandRequested(resource.policy, asked)]
    : asked.filter((scope) => /^[!-~]{1,128}$/.test(scope)).slice(0, MAX_UNCHECKED_SCOPES);
  return {
    ...address,
    clientId: client.clientId,
    clientUid: client.uid,
    thumbprint,
    audience: resource?.audience,
    scopes,
    summary: {
      client: client.name,
      isVerified: client.isTrusted,
      server: resource?.displayName,
      scopes: resource ? scopes : [],
      redirectUri: address.redirectUri,
    },
  };
}
