import type { SsrfSafeClient } from "../../../platform/outbound/ssrf-safe-client.ts";
import type { Connector } from "../../tokens/resources.ts";

export interface HttpClients {
  httpClient: SsrfSafeClient;
  /** Allows no private host. */
  publicHttpClient: SsrfSafeClient;
}

/** The client for the URLs that a remote server names. Only a server that is a private host itself may name one. */
export function httpClientFor(
  { httpClient, publicHttpClient }: HttpClients,
  server: Connector["upstream"],
): SsrfSafeClient {
  return server && httpClient.isPrivateHost(new URL(server.url).hostname) ? httpClient : publicHttpClient;
}
