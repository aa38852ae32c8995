import { join } from "node:path";
import { authServerSettings, OAuthError, type SidecarIdentity, startAuthServer } from "@scopeward/auth-server";
import { generateSecret } from "@scopeward/auth-server/catalog";
import { databaseUrlOf, type Environment, readSettings, type Teardown } from "@scopeward/core";
import type { NamespacedName } from "@scopeward/crds";
import { startEmbeddedPostgres } from "./embedded-postgres.ts";
import { fakeTokenReviewer } from "./fake-tokens.ts";
import { freePort, LOOPBACK } from "./ports.ts";
import type { DevState } from "./state.ts";

export interface LocalAuthServer {
  issuer: string;
  databaseUrl: string;
  metricsUrl: string;
  /** The settings with which a server's sidecar follows this auth server. */
  environmentOf(server: NamespacedName): Environment;
}

const FOR_SIDECARS = /^(SCOPEWARD_(MAX_STALENESS|APPROVAL_WAIT|AUDIT_BUFFER_BYTES)|OTEL_\w+|NODE_EXTRA_CA_CERTS)$/;

/** Starts the real auth server on loopback. There is no API server for TokenReview, so each sidecar gets a secret. */
export async function startLocalAuthServer(
  { port, user }: { port: number; user?: string[] },
  state: DevState,
  teardown: Teardown,
  signal: AbortSignal,
): Promise<LocalAuthServer> {
  const { masterKey, adminKey, databasePassword } = state.values;
  const databaseUrl =
    process.env.DATABASE_URL ||
    teardown.add(await startEmbeddedPostgres(join(state.folder, "postgres"), databasePassword)).url;
  const listen = `${LOOPBACK}:${port || (await freePort())}`;
  const issuer = new URL(`http://${listen}`).origin;
  const settings = readSettings(authServerSettings, {
    ...process.env,
    DATABASE_URL: databaseUrl,
    SCOPEWARD_MASTER_KEY: process.env.SCOPEWARD_MASTER_KEY || masterKey,
    SCOPEWARD_ISSUER: issuer,
    SCOPEWARD_ADMIN_KEYS: adminKey,
    SCOPEWARD_ADMIN_GROUPS: process.env.SCOPEWARD_ADMIN_GROUPS || "admins",
    SCOPEWARD_SERVER_PRIVATE_HOSTS: process.env.SCOPEWARD_SERVER_PRIVATE_HOSTS || `${LOOPBACK},localhost,::1`,
    ...(user && { SCOPEWARD_LOCAL_USERS: user.join("\n") }),
    SCOPEWARD_LISTEN: listen,
    SCOPEWARD_FEED_LISTEN: `${LOOPBACK}:0`,
    SCOPEWARD_METRICS_LISTEN: `${LOOPBACK}:0`,
    SCOPEWARD_TLS_DIR: undefined,
    SCOPEWARD_FEED_TLS_DIR: undefined,
  });

  const identities = new Map<string, SidecarIdentity>();
  const authenticateSidecar = async (credential: string): Promise<SidecarIdentity> => {
    const identity = identities.get(credential);
    if (!identity)
      throw new OAuthError("invalid_token", "This is not the credential of a sidecar that scopeward dev started.");
    return identity;
  };
  const options = { authenticateSidecar, reviewServiceAccount: fakeTokenReviewer(state), signal };
  const { feedPort, metricsPort } = teardown.add(await startAuthServer(settings, options));

  const environmentOf = ({ namespace, name }: NamespacedName): Environment => {
    const credential = generateSecret();
    identities.set(credential, { namespace, podUid: name });
    return {
      SCOPEWARD_FEED_URL: `http://${LOOPBACK}:${feedPort}`,
      SCOPEWARD_FEED_TOKEN_FILE: state.write(`feed-token.${namespace}.${name}`, credential),
      ...Object.fromEntries(Object.entries(process.env).filter(([variable]) => FOR_SIDECARS.test(variable))),
      SCOPEWARD_SHUTDOWN_GRACE: process.env.SCOPEWARD_SHUTDOWN_GRACE || "3s",
    };
  };
  return {
    issuer,
    databaseUrl: databaseUrlOf(settings),
    metricsUrl: `http://${LOOPBACK}:${metricsPort}/metrics`,
    environmentOf,
  };
}
