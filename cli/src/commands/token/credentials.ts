import { messageOf } from "@scopeward/core";
import { CLIENT_LABEL, refOf } from "@scopeward/crds";
import { readSecretFile } from "../../files/secret-file.ts";
import { CommandFailed, UsageError } from "../../output/exit.ts";
import { readSummary } from "../dev/summary.ts";

export interface CredentialOptions {
  client?: string;
  state: string;
  secret?: string;
  namespace?: string;
  issuer?: string;
  clientId?: string;
  clientSecretFile?: string;
}

export interface Credentials {
  issuer: string;
  /** A service account's token is enough to find its client. */
  clientId?: string;
  proof: { secret: string } | { assertion: string };
  /** The CA of the issuer's certificate, where that is not a public one. */
  ca?: string;
}

/**
 * The issuer always comes with the secret or from the user. If we discovered it from the MCP server, that server could
 * choose who receives the secret.
 */
export function findCredentials(options: CredentialOptions): Promise<Credentials> {
  if (options.client) return fromDev(options.client, options.state);
  if (options.secret) return fromCluster(options.secret, options);
  const { SCOPEWARD_TOKEN_FILE: tokenFile } = process.env;
  // Send a pod's token only to the pod's own issuer.
  if (tokenFile && !options.issuer && !options.clientSecretFile) return fromPod(tokenFile, options);
  return fromFlags(options);
}

async function fromDev(name: string, state: string): Promise<Credentials> {
  const summary = await readSummary(state);
  const [client, another] = summary.clients.filter((known) =>
    [known.name, known.clientId, refOf(known)].includes(name),
  );
  if (another) throw new UsageError(`More than one client is called ${name}. Write it as namespace/name.`);
  if (!client)
    throw new CommandFailed(
      `There is no client ${name}. There are: ${summary.clients.map(refOf).join(", ") || "none"}.`,
    );
  const { clientId, clientSecret: secret, tokenFile } = client;
  if (tokenFile) return { issuer: summary.issuer, clientId, proof: { assertion: await readSecretFile(tokenFile) } };
  if (secret) return { issuer: summary.issuer, clientId, proof: { secret } };
  throw new CommandFailed(
    `The client ${name} has no secret or service account: it is public, it brings its own assertions, or its Secret is not in the files.`,
  );
}

async function fromPod(tokenFile: string, options: CredentialOptions): Promise<Credentials> {
  const { SCOPEWARD_ISSUER: issuer, SCOPEWARD_CLIENT_ID: clientId, SCOPEWARD_CA_FILE: caFile } = process.env;
  if (!issuer) throw new UsageError("SCOPEWARD_TOKEN_FILE is set, but SCOPEWARD_ISSUER is not.");
  return {
    issuer,
    clientId: options.clientId ?? clientId,
    proof: { assertion: await readSecretFile(tokenFile) },
    ca: caFile && (await readSecretFile(caFile)),
  };
}

async function fromCluster(name: string, options: CredentialOptions): Promise<Credentials> {
  const { KubernetesApi, SECRET } = await import("@scopeward/operator/kubernetes");
  const api = new KubernetesApi();
  const at = { namespace: options.namespace ?? api.defaultNamespace, name };
  const secret = await api.get<{ data?: Record<string, string> }>(SECRET, at).catch((error) => {
    throw new CommandFailed(`The Secret ${refOf(at)} cannot be read: ${messageOf(error)}`);
  });
  if (!secret) throw new CommandFailed(`There is no Secret ${refOf(at)}.`);
  const read = (key: string, flag?: string): string => {
    const value = Buffer.from(secret.data?.[key] ?? "", "base64")
      .toString()
      .trim();
    if (!value) throw new CommandFailed(`The Secret ${refOf(at)} has no key ${key}.${flag ? ` Give ${flag}.` : ""}`);
    return value;
  };
  return {
    issuer: options.issuer ?? read("issuer", "--issuer"),
    clientId: options.clientId ?? read("client_id", "--client-id"),
    proof: { secret: read("client_secret") },
    ca: secret.data?.["ca.crt"] && read("ca.crt"),
  };
}

async function fromFlags({ issuer, clientId, clientSecretFile }: CredentialOptions): Promise<Credentials> {
  const clientSecret = clientSecretFile ? await readSecretFile(clientSecretFile) : process.env.SCOPEWARD_CLIENT_SECRET;
  if (issuer && clientId && clientSecret) return { issuer, clientId, proof: { secret: clientSecret.trim() } };
  throw new UsageError(
    "Say who is asking: --client NAME for a client of scopeward dev, --secret NAME for a Secret in the cluster, " +
      "or --issuer and --client-id with --client-secret-file or SCOPEWARD_CLIENT_SECRET. " +
      `A pod with the label ${CLIENT_LABEL} needs none of these.`,
  );
}
