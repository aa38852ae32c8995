import type { FastifyInstance, FastifyRequest } from "fastify";
import { z } from "zod";
import { hashGeneratedSecret, matchesHash } from "../catalog/secret-hash.ts";
import { listAnomalies } from "../grants/anomalies.ts";
import { listGrants } from "../grants/listing.ts";
import { bearerOf, jsonOf, parseInput, queryOf } from "../http.ts";
import { addressOf } from "../limits/address.ts";
import type { Authority } from "../oauth/authority.ts";
import { OAuthError } from "../oauth/errors.ts";
import { resolveSelection, revokeSelection, type Selection, selection } from "./selection.ts";

const rotation = z.strictObject({ revokeAll: z.boolean().optional() }).optional();
const paging = z.strictObject({
  cursor: z
    .string()
    .regex(/^\d{1,18}$/, "must be the next of an earlier answer")
    .optional(),
  limit: z.coerce.number().int().min(1).max(1000).default(100),
});
const grantQuery = z.strictObject({ ...selection.shape, ...paging.shape, all: z.stringbool().optional() });
const revocation = selection.refine((given) => Object.keys(given).length > 0, "give a grant, person, client or server");

/** A key may be given as its SHA-256, so that the cluster need not hold the key itself. */
function hashOf(entry: string): string {
  const digest = /^sha256:([0-9a-f]{64})$/i.exec(entry)?.[1];
  return digest ? `sha256:${Buffer.from(digest, "hex").toString("base64url")}` : hashGeneratedSecret(entry);
}

export function addAdminRoutes(app: FastifyInstance, authority: Authority): void {
  const { db, keys, limits, settings } = authority;
  const hashes = (settings.SCOPEWARD_ADMIN_KEYS ?? []).map(hashOf);
  const listKeys = async (): Promise<object> => ({
    keys: (await keys.schedule()).map(({ kid, algorithm, signs_from }) => ({ kid, algorithm, signsFrom: signs_from })),
  });
  const revoke = async (request: FastifyRequest, chosen: Selection): Promise<object> => {
    const revoked = await revokeSelection(authority, chosen);
    request.log.warn({ ...chosen, revoked }, "an admin revoked access");
    return { revoked };
  };

  const routes = async (admin: FastifyInstance): Promise<void> => {
    admin.addHook("onRequest", async (request, reply) => {
      if (hashes.length === 0)
        throw new OAuthError("temporarily_unavailable", "The admin API is off: SCOPEWARD_ADMIN_KEYS is not set.");
      const key = (await Promise.all(hashes.map((hash) => matchesHash(bearerOf(request) ?? "", hash)))).indexOf(true);
      if (key >= 0) return limits.count(reply, "client", `admin key ${key}`);
      await limits.count(reply, "other", `admin ${addressOf(request)}`);
      throw new OAuthError("invalid_token", "Send an admin key as a bearer token.");
    });
    admin.get("/keys", listKeys);
    admin.post("/keys/rotate", async (request) => {
      const body = jsonOf(
        request,
        rotation,
        "The body must be absent, or application/json with the boolean revokeAll.",
      );
      await (body?.revokeAll ? keys.replaceAll() : keys.rotate());
      request.log.warn({ revokeAll: body?.revokeAll ?? false }, "an admin rotated the signing keys");
      return listKeys();
    });
    admin.get("/grants", async (request) => {
      const query = parseInput(grantQuery, Object.fromEntries(queryOf(request)));
      return listGrants(db, await resolveSelection(authority, query), query);
    });
    admin.delete<{ Params: { id: string } }>("/grants/:id", (request) =>
      revoke(request, parseInput(selection, { grant: request.params.id })),
    );
    admin.post("/revocations", async (request) =>
      revoke(request, parseInput(revocation, jsonOf(request, z.looseObject({}), "The body must be a JSON object."))),
    );
    admin.get("/anomalies", async (request) =>
      listAnomalies(db, parseInput(paging, Object.fromEntries(queryOf(request)))),
    );
  };
  app.register(routes, { prefix: "/v1/admin" });
}
