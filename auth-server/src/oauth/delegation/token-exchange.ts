import { type Actor, clientSubject, revocationKeysOf } from "@scopeward/core";
import { grantableScopesOn, type Resource } from "../../domain/tokens/resources.ts";
import { isRevoked } from "../../domain/tokens/revocations.ts";
import { readAccessToken } from "../../domain/tokens/token-lookup.ts";
import { NOW } from "../../platform/database/clock.ts";
import type { Database } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import { type AccessTokenDependencies, signAccessToken, type TokenResponse } from "../access-tokens.ts";
import type { TokenRequest } from "../client-request.ts";
import { scopesIn } from "../scopes.ts";
import {
  chooseDelegatedScopes,
  type DelegatedHolder,
  type Lineage,
  noViaGrant,
  recordDelegation,
} from "./delegated-grant.ts";
import {
  ACCESS_TOKEN,
  invalidSubjectToken,
  readSubjectToken,
  type SubjectToken,
  type SubjectTokenDependencies,
  TOKEN_TYPES,
} from "./subject-token.ts";

const MAX_ACTORS = 5;

export type TokenExchangeDependencies = SubjectTokenDependencies & AccessTokenDependencies;

/** Token exchange (RFC 8693). The actor is always the requesting client. */
export async function exchangeToken(deps: TokenExchangeDependencies, request: TokenRequest): Promise<TokenResponse> {
  const { client, form, thumbprint } = request;
  await checkRequest(deps, request);
  const subjectToken = await readSubjectToken(deps, request);
  const { sub: subject, username, groups = [], exp: notAfter, act: previousActor } = subjectToken.claims;
  if (depthOf(previousActor) >= MAX_ACTORS)
    throw invalidSubjectToken(`it already has the limit of ${MAX_ACTORS} actors`);
  const act = { sub: clientSubject(client.clientRef ?? ""), client_id: client.clientId, act: previousActor };
  const holder = { client, person: { subject, username, groups }, act, thumbprint, notAfter };

  const resourceUrls = [...form.all("resource"), ...form.all("audience")];
  const target = resourceUrls.length > 0 ? await deps.resources.resolve(resourceUrls) : subjectToken.resource;
  const lineage = await lineageOf(deps.db, subjectToken);
  const ceiling = await scopeCeilingAt(deps.db, target, subjectToken, lineage);
  const scopes = chooseDelegatedScopes(delegableScopes(holder, target, lineage, ceiling), scopesIn(form), target);
  const token = await signAccessToken(deps, holder, target, scopes);
  await deps.db.transaction().execute(async (transaction) => {
    await lockAncestors(transaction, subjectToken, lineage);
    await recordDelegation(transaction, "exchange", holder, target, token, lineage);
  });
  request.reply.request.log.info(
    { subject, clientId: client.clientId, server: target.audience, scopes: [...scopes] },
    "exchanged a token",
  );
  return { ...token.response, issued_token_type: ACCESS_TOKEN };
}

async function checkRequest(
  deps: TokenExchangeDependencies,
  { client, form, isAuthenticated }: TokenRequest,
): Promise<void> {
  if (!isAuthenticated) throw new OAuthError("invalid_client", "A public client cannot exchange tokens.");
  if (!TOKEN_TYPES.includes(form.optional("requested_token_type") ?? ACCESS_TOKEN))
    throw new OAuthError("invalid_request", `The requested_token_type must be ${ACCESS_TOKEN}.`);
  const actorToken = form.optional("actor_token");
  if ((actorToken === undefined) !== (form.optional("actor_token_type") === undefined))
    throw new OAuthError("invalid_request", "Send actor_token and actor_token_type together, or neither.");
  if (actorToken && (await readAccessToken(deps, actorToken))?.sub !== clientSubject(client.clientRef ?? ""))
    throw new OAuthError("invalid_request", "The actor is the requesting client, so an actor_token must be its own.");
}

function depthOf(actor: Actor | undefined): number {
  return actor ? 1 + depthOf(actor.act) : 0;
}

/**
 * Each server has its own scopes, so on another server only that server's policy limits the token. But a scope that a
 * token in the chain could have had, and did not have, is withheld from all later tokens. Otherwise an exchange to a
 * second server and back would regain it.
 */
async function lineageOf(db: Database, { claims, resource, effectiveScopes }: SubjectToken): Promise<Lineage> {
  const parent = await db
    .selectFrom("access_tokens")
    .innerJoin("grants", "grants.id", "grant_id")
    .select(["id", "ancestors", "withheld"])
    .where("jti", "=", claims.jti)
    .executeTakeFirstOrThrow(() => invalidSubjectToken("its grant is not known"));
  const withheld = resource.policy.scopes.difference(effectiveScopes).union(new Set(parent.withheld));
  return { ancestors: [...parent.ancestors, parent.id], parent_jti: claims.jti, withheld: [...withheld] };
}

/** The scopes of the chain's latest token for the target server. Undefined if the chain has had none. */
async function scopeCeilingAt(
  db: Database,
  { audience, serverUrl }: Resource,
  subjectToken: SubjectToken,
  { ancestors }: Lineage,
): Promise<ReadonlySet<string> | undefined> {
  if (audience === subjectToken.claims.aud) return subjectToken.effectiveScopes;
  const chain = await db
    .selectFrom("grants")
    .select(["kind", "audience", "scopes"])
    .where("id", "in", ancestors)
    .orderBy("position")
    .execute();
  // The issuer of a minted or ID-JAG token chose its server, and no person consented to it.
  if (!subjectToken.isTicket && ["minted", "enterprise"].includes(chain[0]?.kind ?? ""))
    throw new OAuthError(
      "invalid_target",
      `This token was issued for ${subjectToken.claims.aud}, and only that server can exchange it for another server's.`,
    );
  const sibling = chain.find((grant) => grant.audience !== audience && serverUrl.paramsOf(grant.audience));
  if (sibling)
    throw new OAuthError(
      "invalid_target",
      `A token for ${sibling.audience} cannot be exchanged for another workspace of that server.`,
    );
  const latest = chain.findLast((grant) => grant.audience === audience);
  return latest && new Set(latest.scopes);
}

function delegableScopes(
  holder: DelegatedHolder,
  target: Resource,
  lineage: Lineage,
  ceiling = target.policy.scopes as ReadonlySet<string>,
): Set<string> {
  const granted = grantableScopesOn(target, { ...holder.client, person: holder.person, actor: holder.act?.sub });
  if (granted.size === 0) throw noViaGrant(holder, target, "invalid_target");
  const withheld = new Set(lineage.withheld).union(target.policy.scopes.difference(ceiling));
  const allowed = [...granted].filter((scope) => target.policy.expand([scope]).isDisjointFrom(withheld));
  if (allowed.length > 0) return new Set(allowed);
  throw new OAuthError(
    "invalid_scope",
    `The subject_token has none of the scopes that this client may be given: ${[...granted].join(" ")}`,
  );
}

/**
 * Revocation locks the same rows. So it either commits first and is seen here, or runs later and finds the new grant.
 */
async function lockAncestors(transaction: Database, { claims }: SubjectToken, { ancestors }: Lineage): Promise<void> {
  const live = await transaction
    .selectFrom("grants")
    .select("id")
    .where("id", "in", ancestors)
    .where("revoked_at", "is", null)
    .where("expires_at", ">", NOW)
    .orderBy("position")
    .forShare()
    .execute();
  if (live.length < ancestors.length || (await isRevoked(transaction, revocationKeysOf(claims), claims.aud)))
    throw invalidSubjectToken("it has been revoked");
}
