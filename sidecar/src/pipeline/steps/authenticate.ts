import type { AuthContext } from "../../authn/authenticator.ts";
import { Refusal, unlessRefused } from "../../platform/refusal.ts";
import type { Authenticated, Routed } from "../results.ts";
import type { Services } from "../services.ts";

type Dependencies = Pick<Services, "authenticator">;

/** Returns a promise only for a token that is not cached, or that needs a DPoP proof. */
export function authenticate({ authenticator }: Dependencies, routed: Routed): Authenticated | Promise<Authenticated> {
  const { request, resource } = routed;
  const cached = authenticator.findCached(request.headers.authorization, resource);
  if (cached) return { ...routed, token: cached };
  return authenticator.verify(request, resource).then((token) => ({ ...routed, token: unlessRefused(token) }));
}

export function validateToken({ authenticator }: Dependencies, { request, token }: Authenticated): AuthContext {
  const auth = unlessRefused(authenticator.validate(token));
  // Refused only now, so that a HEAD with no token gets the challenge. The SDKs' servers answer it with 405 too.
  if (request.method === "HEAD") throw new Refusal("method_not_allowed");
  return auth;
}
