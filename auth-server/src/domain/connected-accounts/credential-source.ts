import type { MasterKey } from "../../platform/keys/master-key.ts";
import type { ProviderClientCredentials } from "../catalog/connectors.ts";
import type { Endpoints } from "./endpoints.ts";

const SEALED_AS = "link attempt";

/** A supplied client's secret is left out, so that an edit to its Secret applies to every account. */
export interface VendorClient extends ProviderClientCredentials {
  kind: "supplied" | "document" | "registered";
  usesBasic: boolean;
}

/**
 * Where a credential of a connector with `discover` came from. It is sealed with the credential, which is only ever sent
 * to these endpoints, whatever the vendor's metadata says later.
 */
export interface CredentialSource {
  /** Exactly as the authorization server's metadata has it. */
  issuer: string;
  /** The resource indicator (RFC 8707). */
  resource: string;
  hasResourceMetadata: boolean;
  endpoints: Omit<Endpoints, "usesBasic">;
  client: VendorClient;
}

/** The account can never be refreshed. `code` is the reason in the audit log. */
export class RelinkRequired extends Error {
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

/** For storing it while the person is at the vendor. It may hold a client secret. */
export function sealSource(masterKey: MasterKey, source: CredentialSource): string {
  return masterKey.seal(JSON.stringify(source), SEALED_AS).toString("base64url");
}

export function openSource(masterKey: MasterKey, sealed: string): CredentialSource | undefined {
  const text = masterKey.tryOpen(Buffer.from(sealed, "base64url"), SEALED_AS);
  return text === undefined ? undefined : JSON.parse(text);
}
