import { PageError } from "../../platform/errors.ts";
import type { Client } from "./client.ts";
import type { ClientDirectory } from "./directory.ts";
import { isRegisteredRedirectUri } from "./redirect-uris.ts";

/**
 * Checks the client id and the redirect URI. Until both are valid it is unsafe to redirect, so errors are shown as a
 * page.
 */
export async function identifyClient(
  { clients }: { clients: ClientDirectory },
  clientId: string,
  requestedUri: string | undefined,
): Promise<{ client: Client; redirectUri: string }> {
  const client = await clients.find(clientId, { mayBeNew: true });
  if (!client) throw unknownApp(clientId);
  const [only, another] = client.redirectUris;
  const redirectUri = requestedUri ?? (another ? undefined : only);
  if (redirectUri && isRegisteredRedirectUri(redirectUri, client.redirectUris)) return { client, redirectUri };
  throw new PageError(
    "invalid_request",
    "The redirect_uri is not one that the app registered, so you were not sent there.",
    {
      title: "The app gave a wrong return address",
      facts: { Requested: [requestedUri ?? "None"], Registered: only ? client.redirectUris : ["None"] },
    },
  );
}

export function unknownApp(clientId: string): PageError {
  return new PageError(
    "invalid_client",
    "The app's client id is unknown here. Its registration may have been removed.",
    {
      title: "This app is not known",
      steps: [
        "In the app, remove this MCP server, or clear its authentication.",
        "Add it again. The app then registers anew.",
        "If you typed a client id into the app, check it with whoever gave it to you.",
      ],
      facts: { "Client id": [clientId.slice(0, 300)] },
    },
  );
}
