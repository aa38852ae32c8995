import { databaseUrlOf, type Logger, type Teardown } from "@scopeward/core";
import { AuditLog } from "../audit/audit-log.ts";
import { TruncationMonitor } from "../audit/truncation-monitor.ts";
import { ClientAssertionVerifier } from "../domain/clients/assertions.ts";
import { DcrClients } from "../domain/clients/dcr-clients.ts";
import { ClientDirectory } from "../domain/clients/directory.ts";
import { JwksCache } from "../domain/clients/jwks-cache.ts";
import { ClientMetadataDocuments } from "../domain/clients/metadata-documents.ts";
import { ConnectorClients } from "../domain/connected-accounts/connector-clients.ts";
import { CredentialBroker } from "../domain/connected-accounts/credential-broker.ts";
import { People } from "../domain/people/people.ts";
import { LocalUsers } from "../domain/people/providers/local-users.ts";
import { OidcProvider } from "../domain/people/providers/oidc.ts";
import type { IdentityProvider, IdentityProviders } from "../domain/people/providers/provider.ts";
import { Sessions } from "../domain/people/sessions.ts";
import { Resources } from "../domain/tokens/resources.ts";
import { ClientThrottle } from "../oauth/client-throttle.ts";
import type { Database } from "../platform/database/tables.ts";
import { KeyRing } from "../platform/keys/key-ring.ts";
import { MasterKey } from "../platform/keys/master-key.ts";
import type { ServiceAccountReviewer } from "../platform/kubernetes/token-review.ts";
import { CallLimits } from "../platform/limits/call-limits.ts";
import { RateLimits } from "../platform/limits/rate-limits.ts";
import type { Metrics } from "../platform/metrics.ts";
import { type Network, SsrfSafeClient } from "../platform/outbound/ssrf-safe-client.ts";
import type { RedisConnection } from "../platform/redis/connection.ts";
import { ReplayCache } from "../platform/redis/replay-cache.ts";
import { outboundProxyOf } from "../platform/settings/outbound-proxy.ts";
import type { AuthServerSettings } from "../platform/settings/settings.ts";
import { brandOf } from "../ui/pages/brand.ts";
import type { Services } from "./services.ts";

export interface Infrastructure {
  db: Database;
  slowDb: Database;
  redis: RedisConnection | undefined;
  network: Network | undefined;
  reviewServiceAccount: ServiceAccountReviewer;
  metrics: Metrics;
  log: Logger;
}

export function createServices(
  settings: AuthServerSettings,
  infrastructure: Infrastructure,
  teardown: Teardown,
): Services {
  const { db, slowDb, redis, network, reviewServiceAccount, metrics, log } = infrastructure;
  const issuer = settings.SCOPEWARD_ISSUER;
  const masterKey = new MasterKey(settings.SCOPEWARD_MASTER_KEY, settings.SCOPEWARD_OTHER_MASTER_KEY);
  const auditLog = teardown.add(new AuditLog({ databaseUrl: databaseUrlOf(settings), db, masterKey, metrics, log }));
  const outbound = { proxy: outboundProxyOf(settings), network };
  const clientHttpClient = teardown.add(
    new SsrfSafeClient({ ...outbound, privateHosts: settings.SCOPEWARD_PRIVATE_HOSTS }, log),
  );
  const serverHttpClient = teardown.add(
    new SsrfSafeClient({ ...outbound, privateHosts: settings.SCOPEWARD_SERVER_PRIVATE_HOSTS }, log),
  );
  const providers = providersOf(settings, masterKey);
  const replayCache = new ReplayCache(redis);
  const assertions = new ClientAssertionVerifier(
    issuer,
    new JwksCache(clientHttpClient),
    replayCache,
    reviewServiceAccount,
  );
  const clientThrottle = new ClientThrottle(db, masterKey, assertions, settings.SCOPEWARD_LIMIT_TOKEN_FAILURES);
  const keys = new KeyRing(db, masterKey, {
    algorithm: settings.SCOPEWARD_SIGNING_ALGORITHM,
    rotateEveryMs: settings.SCOPEWARD_KEY_ROTATE_EVERY,
    publishAheadMs: settings.SCOPEWARD_KEY_PUBLISH_AHEAD,
  });
  const resources = new Resources(db);
  const brand = brandOf(settings);
  const connectorClients = new ConnectorClients({
    issuer,
    clientName: brand.name,
    db,
    masterKey,
    httpClient: serverHttpClient,
    publicHttpClient: teardown.add(new SsrfSafeClient(outbound, log)),
    log,
  });
  return {
    issuer,
    replayCache,
    sealKeyOf: (serverRef) => masterKey.derive("handles", issuer, serverRef),
    settings,
    db,
    slowDb,
    auditLog,
    truncationMonitor: new TruncationMonitor({ db: slowDb, auditLog, masterKey, metrics, log }),
    masterKey,
    serverHttpClient,
    connectorClients,
    credentialBroker: new CredentialBroker({ issuer, db, masterKey, keys, resources, connectorClients, metrics }, log),
    providers,
    metrics,
    keys,
    resources,
    clients: new ClientDirectory(
      db,
      new DcrClients(db, masterKey, settings),
      new ClientMetadataDocuments(db, clientHttpClient, settings, log),
    ),
    assertions,
    people: new People(db, masterKey, providers, settings.SCOPEWARD_SIGN_IN_LIFETIME, log),
    sessions: new Sessions(db, masterKey, issuer, settings.SCOPEWARD_SESSION_LIFETIME),
    limits: new RateLimits(settings, redis),
    clientThrottle,
    callLimits: new CallLimits(redis),
    brand,
  };
}

function providersOf(settings: AuthServerSettings, masterKey: MasterKey): IdentityProviders {
  const { SCOPEWARD_OIDC_PROVIDERS: oidc = [], SCOPEWARD_LOCAL_USERS: users, SCOPEWARD_ISSUER: issuer } = settings;
  const providers: IdentityProvider[] = oidc.map((provider) => new OidcProvider(provider, issuer));
  if (users) providers.push(new LocalUsers(users, masterKey));
  return new Map(providers.map((provider) => [provider.name, provider]));
}
