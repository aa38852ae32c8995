import { hash } from "node:crypto";
import type { FastifyInstance, FastifyRequest } from "fastify";
import * as z from "zod";
import { evidenceAfter, manifestOf } from "../../audit/evidence.ts";
import { auditQuery } from "../../audit/pagination.ts";
import type { TruncationMonitor } from "../../audit/truncation-monitor.ts";
import { listDeliveries } from "../../audit/webhooks/deliveries.ts";
import { listWebhooks } from "../../audit/webhooks/webhooks.ts";
import { listAnomalies } from "../../domain/anomalies/anomalies.ts";
import { type AuditSearchDependencies, searchAuditLog } from "../../domain/audit-search.ts";
import { listGrants } from "../../domain/grants/list-grants.ts";
import { OAuthError } from "../../platform/errors.ts";
import { bearerOf, jsonOf, parseInput, parseQuery } from "../../platform/input.ts";
import type { KeyRing } from "../../platform/keys/key-ring.ts";
import type { MasterKey } from "../../platform/keys/master-key.ts";
import { hashGeneratedSecret, matchesHash } from "../../platform/keys/secret-hash.ts";
import { addressOf } from "../../platform/limits/address.ts";
import type { RateLimits } from "../../platform/limits/rate-limits.ts";
import { type AdminActionDependencies, redeliverAsAdmin, revokeAsAdmin } from "./actions.ts";
import { deliveryQuery, evidenceQuery, grantQuery, paging, revocation, rotation } from "./queries.ts";
import { resolveSelection, type Selection, selection } from "./selection.ts";

type Route = { Params: { id: string } };

interface Dependencies extends AdminActionDependencies, AuditSearchDependencies {
  masterKey: MasterKey;
  keys: KeyRing;
  limits: RateLimits;
  truncationMonitor: TruncationMonitor;
}

/** A key may be given as its SHA-256, so that the cluster need not hold the key itself. */
function hashOf(entry: string): string {
  const digest = /^sha256:([0-9a-f]{64})$/i.exec(entry)?.[1];
  return digest ? `sha256:${Buffer.from(digest, "hex").toString("base64url")}` : hashGeneratedSecret(entry);
}

/** Identifies an admin key in the audit log by a prefix of its SHA-256. */
function actorOf(request: FastifyRequest): string {
  return `admin-key:${hash("sha256", bearerOf(request) ?? "").slice(0, 8)}`;
}

export function addAdminRoutes(app: FastifyInstance, deps: Dependencies): void {
  const { db, slowDb, keys, limits, settings, auditLog, masterKey, truncationMonitor } = deps;
  const hashes = (settings.SCOPEWARD_ADMIN_KEYS ?? []).map(hashOf);
  const listKeys = async (): Promise<object> => ({
    keys: (await keys.schedule()).map(({ kid, algorithm, signs_from }) => ({ kid, algorithm, signsFrom: signs_from })),
  });
  const revoke = async (request: FastifyRequest, selected: Selection): Promise<object> => ({
    revoked: await revokeAsAdmin(deps, request, actorOf(request), selected),
  });

  const routes = async (admin: FastifyInstance): Promise<void> => {
    admin.addHook("onRequest", async (request, reply) => {
      if (hashes.length === 0)
        throw new OAuthError("temporarily_unavailable", "The admin API is off: SCOPEWARD_ADMIN_KEYS is not set.");
      const key = (await Promise.all(hashes.map((one) => matchesHash(bearerOf(request) ?? "", one)))).indexOf(true);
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
      const details = { revokeAll: body?.revokeAll ?? false };
      await (details.revokeAll ? keys.replaceAll() : keys.rotate());
      request.log.warn(details, "an admin rotated the signing keys");
      await auditLog.record({ type: "keys.rotated", actor: actorOf(request), requestId: request.id, details });
      return listKeys();
    });
    admin.get("/grants", async (request) => {
      const query = parseQuery(grantQuery, request);
      return listGrants(db, await resolveSelection(deps, query), query);
    });
    admin.delete<Route>("/grants/:id", (request) =>
      revoke(request, parseInput(selection, { grant: request.params.id })),
    );
    admin.post("/revocations", async (request) =>
      revoke(request, parseInput(revocation, jsonOf(request, z.looseObject({}), "The body must be a JSON object."))),
    );
    admin.get("/anomalies", async (request) => listAnomalies(db, parseQuery(paging, request)));
    admin.get("/audit", async (request) => searchAuditLog(deps, parseQuery(auditQuery, request)));
    admin.get("/audit/manifest", async () => manifestOf(slowDb, masterKey, truncationMonitor));
    admin.get("/audit/evidence", async (request) => evidenceAfter(slowDb, parseQuery(evidenceQuery, request).after));
    admin.get("/webhooks", async () => ({ webhooks: await listWebhooks(deps) }));
    admin.get("/deliveries", async (request) => listDeliveries(slowDb, parseQuery(deliveryQuery, request)));
    for (const path of ["/webhooks/:id/redeliver", "/deliveries/:id/redeliver"]) {
      admin.post<Route>(path, async (request) => ({
        queued: await redeliverAsAdmin(deps, request, actorOf(request), request.params.id),
      }));
    }
  };
  app.register(routes, { prefix: "/v1/admin" });
}
