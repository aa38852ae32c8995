import type { AuditLog } from "../audit/audit-log.ts";
import type { TruncationMonitor } from "../audit/truncation-monitor.ts";
import type { ClientAssertionVerifier } from "../domain/clients/assertions.ts";
import type { ClientDirectory } from "../domain/clients/directory.ts";
import type { ConnectorClients } from "../domain/connected-accounts/connector-clients.ts";
import type { CredentialBroker } from "../domain/connected-accounts/credential-broker.ts";
import type { People } from "../domain/people/people.ts";
import type { IdentityProviders } from "../domain/people/providers/provider.ts";
import type { Sessions } from "../domain/people/sessions.ts";
import type { Resources } from "../domain/tokens/resources.ts";
import type { ClientThrottle } from "../oauth/client-throttle.ts";
import type { Database } from "../platform/database/tables.ts";
import type { KeyRing } from "../platform/keys/key-ring.ts";
import type { MasterKey } from "../platform/keys/master-key.ts";
import type { CallLimits } from "../platform/limits/call-limits.ts";
import type { RateLimits } from "../platform/limits/rate-limits.ts";
import type { Metrics } from "../platform/metrics.ts";
import type { SsrfSafeClient } from "../platform/outbound/ssrf-safe-client.ts";
import type { ReplayCache } from "../platform/redis/replay-cache.ts";
import type { AuthServerSettings } from "../platform/settings/settings.ts";
import type { Brand } from "../ui/pages/brand.ts";

/** Every shared dependency. Only main/ uses this type: each module declares the subset that it needs. */
export interface Services {
  issuer: string;
  settings: AuthServerSettings;
  db: Database;
  /** A separate pool for searches and jobs, so that they cannot use up the connections that token issuance needs. */
  slowDb: Database;
  auditLog: AuditLog;
  truncationMonitor: TruncationMonitor;
  masterKey: MasterKey;
  keys: KeyRing;
  resources: Resources;
  clients: ClientDirectory;
  assertions: ClientAssertionVerifier;
  replayCache: ReplayCache;
  /** The secret that a server's sidecars are given. */
  sealKeyOf(serverRef: string): string;
  /** For URLs in an MCPToolServer's spec, which the server's owner chooses. */
  serverHttpClient: SsrfSafeClient;
  connectorClients: ConnectorClients;
  credentialBroker: CredentialBroker;
  providers: IdentityProviders;
  people: People;
  sessions: Sessions;
  limits: RateLimits;
  clientThrottle: ClientThrottle;
  callLimits: CallLimits;
  brand: Brand;
  metrics: Metrics;
}
