import { type NamespacedName, refOf } from "@scopeward/crds";
import type { FastifyInstance } from "fastify";
import { CLIENT_DOCUMENT_SUFFIX, clientDocumentOf } from "../domain/connected-accounts/discovery/client-metadata.ts";
import { linkPath } from "../domain/connected-accounts/link-url.ts";
import type { Resources } from "../domain/tokens/resources.ts";
import { noSuchRoute } from "../platform/http.ts";
import { addressOf } from "../platform/limits/address.ts";
import type { RateLimits } from "../platform/limits/rate-limits.ts";
import type { Brand } from "../ui/pages/brand.ts";

const REF = /^[-a-z0-9]+\/[-a-z0-9.]+$/;

interface Dependencies {
  issuer: string;
  brand: Brand;
  resources: Resources;
  limits: RateLimits;
}

/** The client ID metadata document that a vendor fetches, for a connector with `discover` and no supplied client. */
export function addClientDocumentRoute(app: FastifyInstance, { issuer, brand, resources, limits }: Dependencies): void {
  app.get<{ Params: NamespacedName }>(linkPath(":namespace/:name") + CLIENT_DOCUMENT_SUFFIX, async (request, reply) => {
    await limits.count(reply, "other", `client document ${addressOf(request)}`);
    const ref = refOf(request.params);
    const resource = REF.test(ref) ? await resources.byRef(ref) : undefined;
    const oauth = resource?.connector?.oauth;
    if (!oauth?.discover || oauth.secretRef) throw noSuchRoute();
    reply.header("cache-control", "max-age=3600");
    return clientDocumentOf({ issuer, clientName: brand.name }, ref);
  });
}
