import type { FastifyRequest } from "fastify";
import { redeliver } from "../../audit/webhooks/deliveries.ts";
import { OAuthError } from "../../platform/errors.ts";
import type { AuthServerSettings } from "../../platform/settings/settings.ts";
import { revokeSelection, type Selection, type SelectionDependencies } from "./selection.ts";

// Actions shared by the admin API and the console. `actor` identifies the admin.

export interface AdminActionDependencies extends SelectionDependencies {
  settings: AuthServerSettings;
}

export async function revokeAsAdmin(
  deps: AdminActionDependencies,
  request: FastifyRequest,
  actor: string,
  selection: Selection,
): Promise<{ grants: number; clients: number }> {
  const revoked = await revokeSelection(deps, selection, { actor, requestId: request.id });
  request.log.warn({ ...selection, actor, revoked }, "an admin revoked access");
  return revoked;
}

/** `what` is a delivery's id, or a webhook's name to redeliver all of its failed deliveries. */
export async function redeliverAsAdmin(
  { db, settings }: AdminActionDependencies,
  request: FastifyRequest,
  actor: string,
  what: string,
): Promise<number> {
  const isWebhook = settings.SCOPEWARD_WEBHOOKS?.some(({ name }) => name === what);
  const isDelivery = /^msg_[0-9a-f]{32}$/.test(what);
  const count = isWebhook || isDelivery ? await redeliver(db, isWebhook ? { webhook: what } : { id: what }) : 0;
  if (count === 0 && !isWebhook) throw new OAuthError("not_found", "There is no such webhook or delivery.");
  request.log.info({ actor, what, count }, "an admin asked for a redelivery");
  return count;
}
