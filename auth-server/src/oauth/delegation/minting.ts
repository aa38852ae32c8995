import { clientSubject, splitScopes } from "@scopeward/core";
import { DURATION_PATTERN, durationMs } from "@scopeward/crds";
import type { FastifyInstance } from "fastify";
import * as z from "zod";
import { assertedSubject } from "../../domain/people/asserted-subject.ts";
import { type People, RECHECK_INTERVAL_MS } from "../../domain/people/people.ts";
import { LocalUsers } from "../../domain/people/providers/local-users.ts";
import type { IdentityProviders } from "../../domain/people/providers/provider.ts";
import { grantableScopesOn, type Resources } from "../../domain/tokens/resources.ts";
import { OAuthError } from "../../platform/errors.ts";
import { parseInput } from "../../platform/input.ts";
import { LOCAL_PROVIDER } from "../../platform/settings/local-users.ts";
import {
  type AccessTokenDependencies,
  type IssuanceDependencies,
  recordIssuance,
  signAccessToken,
} from "../access-tokens.ts";
import { type ClientRequest, type ClientRequestDependencies, handleClientRequest } from "../client-request.ts";
import { chooseDelegatedScopes, type DelegatedHolder, noViaGrant, recordDelegation } from "./delegated-grant.ts";

const CREDENTIAL_FIELDS = ["client_id", "client_secret", "client_assertion", "client_assertion_type"];
const LIFETIME_MESSAGE = "must be a number of seconds, or a duration such as 10m";

interface Dependencies extends ClientRequestDependencies, AccessTokenDependencies, IssuanceDependencies {
  resources: Resources;
  people: People;
  providers: IdentityProviders;
}

const singleLine = (maxLength: number): z.ZodString =>
  z
    .string()
    .regex(new RegExp(`^[^\\p{Cc}\\p{Cs}]{1,${maxLength}}$`, "u"), `must be one line of up to ${maxLength} characters`);

export const mintRequest = z.strictObject({
  ...Object.fromEntries(CREDENTIAL_FIELDS.map((name) => [name, z.string().optional()])),
  user: singleLine(1024),
  resource: z.string(),
  scopes: z
    .union([z.array(z.string()), z.string().transform(splitScopes)])
    .pipe(z.array(z.string()).min(1))
    .optional(),
  lifetime: z
    .union(
      [
        z.number(),
        z
          .string()
          .regex(DURATION_PATTERN, LIFETIME_MESSAGE)
          .transform((text) => durationMs(text) / 1000),
      ],
      LIFETIME_MESSAGE,
    )
    .pipe(z.number().min(1, "must be a second or more"))
    .optional(),
  actor: singleLine(128)
    .refine((name) => !/^\s*(client|user):/i.test(name), "may not look like a subject")
    .optional(),
  dpop_jkt: z
    .string()
    .regex(/^[\w-]{43}$/, "must be a key's SHA-256 thumbprint")
    .optional(),
});

/** Lets a trusted client mint a token with which an agent acts for a person. */
export function addMintingRoute(app: FastifyInstance, deps: Dependencies): void {
  app.post("/v1/delegations", async ({ body, headers }, reply) => {
    const given = Object.entries(body instanceof Object ? body : {});
    const credentials = new URLSearchParams(
      given.filter(([name, value]) => CREDENTIAL_FIELDS.includes(name) && typeof value === "string"),
    );
    const endpoint = { handle: mintToken, failureLimit: "tokenFailures" } as const;
    if (body instanceof URLSearchParams) throw new OAuthError("invalid_request", "The body must be application/json.");
    return handleClientRequest(deps, endpoint, headers.authorization, reply, credentials);
  });
}

async function mintToken(deps: Dependencies, { client, isAuthenticated, reply }: ClientRequest): Promise<object> {
  if (!isAuthenticated) throw new OAuthError("invalid_client", "A public client cannot mint tokens.");
  if (!client.isTrusted)
    throw new OAuthError(
      "unauthorized_client",
      "Only an OAuthClient that is trusted, in an admin namespace, can mint tokens.",
      { status: 403 },
    );
  const input = parseInput(mintRequest, reply.request.body);
  const resource = await deps.resources.resolve([input.resource]);
  const person = await resolvePerson(deps, input.user);
  const holder = {
    client,
    person,
    act: { sub: input.actor ?? clientSubject(client.clientRef ?? ""), client_id: client.clientId },
    thumbprint: input.dpop_jkt,
    notAfter: Math.floor(Date.now() / 1000) + Math.floor(input.lifetime ?? Infinity),
  };
  const granted = grantableScopesOn(resource, { ...client, person, actor: holder.act.sub });
  if (granted.size === 0) throw noViaGrant(holder, resource, "invalid_scope");
  if (resource.requiresDpop && !input.dpop_jkt)
    throw new OAuthError(
      "invalid_request",
      `${resource.audience} accepts only tokens that are bound to a key. Give the thumbprint of the agent's key as dpop_jkt.`,
    );
  const token = await signAccessToken(
    deps,
    holder,
    resource,
    chooseDelegatedScopes(granted, input.scopes ?? [], resource),
  );
  const grant = await recordDelegation(deps.db, "minted", holder, resource, token);
  await recordIssuance(deps, token.response, "delegation", reply.request);
  const logFields = {
    subject: person.subject,
    clientId: client.clientId,
    actor: holder.act.sub,
    server: resource.audience,
  };
  reply.request.log.info({ ...logFields, scopes: token.response.scope }, "minted a token");
  return { ...token.response, grant_id: grant, subject: person.subject };
}

/** Groups come from the identity provider, never from the client. Someone who has never signed in has none. */
async function resolvePerson({ people, providers }: Dependencies, user: string): Promise<DelegatedHolder["person"]> {
  const subjects = await people.subjectsOf(user);
  const users = providers.get(LOCAL_PROVIDER);
  const local = users instanceof LocalUsers ? users.lookUp(user) : undefined;
  if (users && local && subjects.length === 0) subjects.push(await people.signIn(users, local));
  if (subjects.length === 0 && !user.startsWith("user:"))
    return { subject: assertedSubject(user), username: user, groups: [] };
  const [subject, another] = subjects.includes(user) ? [user] : subjects;
  if (another)
    throw new OAuthError("invalid_request", `Several people have that username. Give one of: ${subjects.join(", ")}`);
  const person = subject && (await people.confirm(subject, RECHECK_INTERVAL_MS));
  if (person && [person.subject, person.username].includes(user)) return person;
  throw new OAuthError("invalid_grant", "No identity provider can confirm this person now. They must sign in.");
}
