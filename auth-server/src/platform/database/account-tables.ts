import type { Generated, GeneratedAlways } from "kysely";

/** What the operator knows of a server with a connector, apart from its spec. */
interface Connectors {
  server_ref: string;
  /** The uids of the server's pods. Only these may fetch credentials. */
  pods: string[];
  /** Changes when the client credentials for the provider change. */
  stamp: string | null;
  sealed_client: Buffer | null;
}

interface ConnectedAccounts {
  id: string;
  position: GeneratedAlways<string>;
  server_ref: string;
  /** The server's uid and its connector's digest. The account cannot be used once either changes. */
  binding: string;
  subject: string;
  label: string;
  /** The account's id at the provider, if known. */
  external_id: string | null;
  is_default: boolean;
  /** An unlinked account is kept until its credential has been revoked at the provider. */
  state: Generated<"live" | "dead" | "unlinked">;
  edition: Generated<string>;
  sealed_credential: Buffer | null;
  /** `issued_at` and `expires_at` describe the access token. */
  issued_at: Generated<Date>;
  expires_at: Date | null;
  /**
   * Held by the one request that is calling the provider. With no lease, `leased_until` is the time of the next retry.
   */
  lease: string | null;
  leased_until: Date | null;
  linked_at: Generated<Date>;
  /** Roughly when a sidecar last fetched the credential, or when the account was unlinked. */
  used_at: Generated<Date>;
}

/** For a connector with `discover`: the client that was registered at the vendor, or where a supplied one was first used. */
interface VendorClients {
  id: string;
  server_ref: string;
  /** Null until the first registration has succeeded. */
  sealed_client: Buffer | null;
  /** Set while one replica registers a client. */
  leased_until: Date | null;
  created_at: Generated<Date>;
}

export interface AccountTables {
  connectors: Connectors;
  accounts: ConnectedAccounts;
  vendor_clients: VendorClients;
}
