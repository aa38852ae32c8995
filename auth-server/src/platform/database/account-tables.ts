import type { Generated, GeneratedAlways } from "kysely";

/** What the operator knows of a server with a connector, apart from its spec. */
interface Connectors {
  server_ref: string;
  /** The uids of its pods, which alone are lent credentials. */
  pods: string[];
  /** Changes when the client at the provider does. */
  stamp: string | null;
  sealed_client: Buffer | null;
}

interface ConnectedAccounts {
  id: string;
  position: GeneratedAlways<string>;
  server_ref: string;
  /** The server's uid and its connector's digest. Under any other, the account is of no use. */
  binding: string;
  subject: string;
  label: string;
  /** Who it is at the provider, where that is known. */
  external_id: string | null;
  is_default: boolean;
  /** One that is unlinked is kept until its provider has been told. */
  state: Generated<"live" | "dead" | "unlinked">;
  edition: Generated<string>;
  sealed_credential: Buffer | null;
  /** These two are of the access token. */
  issued_at: Generated<Date>;
  expires_at: Date | null;
  /** Held by the one request that is talking to the provider. With no holder, the time is that of the next try. */
  lease: string | null;
  leased_until: Date | null;
  linked_at: Generated<Date>;
  /** Roughly when it was last lent, or else unlinked. */
  used_at: Generated<Date>;
}

export interface AccountTables {
  connectors: Connectors;
  accounts: ConnectedAccounts;
}
