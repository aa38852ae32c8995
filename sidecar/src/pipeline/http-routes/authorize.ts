import { evaluateRoute } from "@scopeward/core";
import type { AuthContext } from "../../authn/authenticator.ts";
import type { RequestedRoute } from "../../authn/request-info.ts";
import { refusalFor } from "../../authz/check-policy.ts";
import type { ProtectedServer } from "../../control-plane/protected-server.ts";
import { Refusal } from "../../platform/refusal.ts";

declare const authorized: unique symbol;

/** Proof that a request for a route is allowed. Nothing is forwarded without one. */
export interface RoutePermit {
  readonly [authorized]: true;
  readonly server: ProtectedServer;
  readonly path: string;
  /** Both are absent for a public route. */
  readonly auth?: AuthContext;
  readonly scope?: string;
}

/** Throws a Refusal. It finds the route again, because the policy can change while a request waits or is streamed. */
export function authorizeRoute(
  server: ProtectedServer,
  { path }: RequestedRoute,
  auth: AuthContext | undefined,
): RoutePermit {
  const found = server.routes?.match(path) ?? "not_found";
  if (typeof found === "string") throw new Refusal(found);
  const { scope } = found;
  if (scope === undefined) return { server, path } as RoutePermit;
  if (!auth) throw new Refusal("missing_token");
  const evaluation = evaluateRoute(auth.access, scope);
  if (evaluation.outcome === "step_up") throw refusalFor(auth, evaluation);
  if (evaluation.outcome === "deny") throw new Refusal(evaluation.reason, { cause: `it needs ${scope}` });
  return { server, path, auth, scope } as RoutePermit;
}
