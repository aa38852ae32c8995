import type { Database } from "../../platform/database/tables.ts";
import { openEnvelope } from "../../platform/keys/envelope.ts";
import type { MasterKey } from "../../platform/keys/master-key.ts";
import type { SsrfSafeClient } from "../../platform/outbound/ssrf-safe-client.ts";
import type { Connector } from "../tokens/resources.ts";
import { EndpointDiscovery } from "./endpoints.ts";
import { ConnectorOAuthClient } from "./oauth-client.ts";

/** Creates the OAuth client for a connector, from its stored client credentials and its provider's endpoints. */
export class ConnectorClients {
  readonly #db: Database;
  readonly #masterKey: MasterKey;
  readonly #httpClient: SsrfSafeClient;
  readonly #discovery: EndpointDiscovery;

  constructor(db: Database, masterKey: MasterKey, httpClient: SsrfSafeClient) {
    this.#db = db;
    this.#masterKey = masterKey;
    this.#httpClient = httpClient;
    this.#discovery = new EndpointDiscovery(httpClient);
  }

  async get({ serverRef, binding, oauth }: Connector): Promise<ConnectorOAuthClient> {
    const row = await this.#db
      .selectFrom("connectors")
      .select("sealed_client")
      .where("server_ref", "=", serverRef)
      .executeTakeFirst();
    const opened = row?.sealed_client && (await openEnvelope(this.#masterKey, row.sealed_client));
    const client = JSON.parse(opened?.text ?? "{}");
    if (!oauth || client.binding !== binding)
      throw new Error(`the connector of ${serverRef} has no client: see its status`);
    return new ConnectorOAuthClient(oauth, await this.#discovery.endpointsOf(oauth), client, this.#httpClient);
  }
}
