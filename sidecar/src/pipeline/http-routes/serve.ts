import { audienceOf } from "@scopeward/core";
import type { CachedToken } from "../../authn/authenticator.ts";
import { unlessRefused } from "../../platform/refusal.ts";
import type { InFlight } from "../in-flight.ts";
import type { RoutedToHttp } from "../results.ts";
import type { Services } from "../services.ts";
import { authorizeRoute } from "./authorize.ts";
import { reserveDownload } from "./memory.ts";

type Dependencies = Pick<Services, "authenticator" | "state" | "budget" | "recorder" | "metrics" | "routeForwarder">;

/** The path of a request for one of `spec.routes`, after step 1 of pipeline.ts. */
export function serveHttpRoute(services: Dependencies, inFlight: InFlight, routed: RoutedToHttp): void {
  const { request, resource, route } = routed;
  if (route.scope === undefined) {
    send(services, inFlight, routed, undefined);
    return;
  }
  // The token is the one for the MCP endpoint, and its DPoP proof is for this path.
  const proofUrl = audienceOf(resource.server.url.origin + route.path);
  void inFlight.after(services.authenticator.verify(request, resource, proofUrl), (token) =>
    send(services, inFlight, routed, unlessRefused(token)),
  );
}

function send(services: Dependencies, inFlight: InFlight, routed: RoutedToHttp, token: CachedToken | undefined): void {
  const { authenticator, state, budget, recorder, metrics, routeForwarder } = services;
  const info = inFlight.saveResult({ ...routed, token });
  const { request, response, route, query, span } = info;
  if (response.destroyed) return;

  const auth = token && unlessRefused(authenticator.validate(token));
  const permit = authorizeRoute(unlessRefused(state.current()), route, auth);
  // Checked before the audit event, which would say that the request was allowed.
  if (permit.auth) unlessRefused(permit.server.upstreamConfig);
  const memory = inFlight.releaseOnClose(reserveDownload(budget, request, auth?.caller.subject));

  span?.begin();
  recorder.allowedRoute(info, permit);
  metrics.countAllowed("route");
  metrics.countRoute(route.pathPrefix, "allowed");

  const relay = routeForwarder.forward({ response, query, memory, fail: (refusal) => inFlight.fail(refusal) }, permit);
  inFlight.markDownloading(relay, () => {
    authorizeRoute(unlessRefused(state.server), route, token && unlessRefused(authenticator.validateInFlight(token)));
  });
}
