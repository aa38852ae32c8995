import type { FastifyReply } from "fastify";
import { isSecretActive } from "../domain/catalog/clients.ts";
import type { ClientAssertionVerifier } from "../domain/clients/assertions.ts";
import type { Client } from "../domain/clients/client.ts";
import type { ClientCredentials } from "../domain/clients/credentials.ts";
import { OAuthError } from "../platform/errors.ts";
import { isGuessable, matchesHash } from "../platform/keys/secret-hash.ts";
import { addressOf } from "../platform/limits/address.ts";
import type { RateLimits } from "../platform/limits/rate-limits.ts";

const UNGUESSABLE_LENGTH = 24;

export interface ClientAuthenticationDependencies {
  assertions: ClientAssertionVerifier;
  limits: RateLimits;
}

export function unknownClient(cause: string): OAuthError {
  return new OAuthError("invalid_client", "The client is unknown, or its secret is wrong.", { cause });
}

/**
 * Resolves to true if the client authenticated, and to false for a public client with no credentials. Otherwise throws.
 */
export async function authenticateClient(
  deps: ClientAuthenticationDependencies,
  client: Client,
  { secrets, assertion }: ClientCredentials,
  reply: FastifyReply,
): Promise<boolean> {
  const sendsAssertions = Boolean(client.keys ?? client.serviceAccount ?? client.trustedIssuer);
  if (assertion) {
    if (!sendsAssertions) throw unknownClient(`${client.clientId} has no keys`);
    // Rate limit before verifying. Each valid assertion adds a replay cache entry, and anyone can register a client
    // that signs them. Each service account token, valid or not, costs a request to the API server.
    if (client.source === "resource" && !client.serviceAccount)
      await deps.limits.check(reply, "client", client.clientId);
    else await deps.limits.countAddress(reply, "other");
    await deps.assertions.verify(assertion, client, reply.request);
  } else if (secrets.length > 0) await checkSecret(deps.limits, client, secrets, reply);
  else if (client.isPublic) return false;
  else if (sendsAssertions) throw new OAuthError("invalid_client", "This client must send a client_assertion.");
  else throw new OAuthError("invalid_client", "Send a client id and secret, by HTTP Basic or in the body.");
  return true;
}

/**
 * Brute-force lockout applies only if the secret could be guessed. Otherwise anyone who shares an address with a client
 * could lock that client out.
 */
async function checkSecret(limits: RateLimits, client: Client, secrets: string[], reply: FastifyReply): Promise<void> {
  const hashes = client.secrets.filter((secret) => isSecretActive(secret)).map(({ hash }) => hash);
  const lockoutKey =
    hashes.some(isGuessable) && secrets.some(isShort) && `guesses ${client.clientId} ${addressOf(reply.request)}`;
  if (lockoutKey) await limits.check(reply, "tokenFailures", lockoutKey);
  const isCorrect = await matchesAny(secrets, hashes);
  // Check again for a correct secret. Otherwise a burst of guesses would pass the first check before any was counted.
  if (lockoutKey)
    await (isCorrect
      ? limits.check(reply, "tokenFailures", lockoutKey)
      : limits.count(reply, "tokenFailures", lockoutKey));
  if (!isCorrect) throw unknownClient(`wrong secret for ${client.clientRef ?? client.clientId}`);
}

/** Padding does not count: white space around a secret is ignored, and scrypt ignores trailing NUL bytes. */
function isShort(secret: string): boolean {
  return secret.trim().replaceAll("\0", "").length < UNGUESSABLE_LENGTH;
}

async function matchesAny(secrets: string[], hashes: string[]): Promise<boolean> {
  for (const hash of hashes) for (const secret of secrets) if (await matchesHash(secret, hash)) return true;
  return false;
}
