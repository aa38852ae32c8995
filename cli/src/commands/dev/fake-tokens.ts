import type { ServiceAccountReviewer } from "@scopeward/auth-server";
import { type ClientEntry, generateSecret } from "@scopeward/auth-server/catalog";
import type { DevState } from "./state.ts";

/** The auth server reads `sub` to find the client, so the token has the shape of a JWT. Nothing signs it. */
function fakeTokenFor(sub: string): string {
  const encode = (part: object): string => Buffer.from(JSON.stringify(part)).toString("base64url");
  return `${encode({ alg: "none", typ: "JWT" })}.${encode({ sub, jti: generateSecret() })}.stand-in`;
}

/** Does what the kubelet does: writes a token file for a client that has a service account, and returns its path. */
export function projectToken(state: DevState, name: string, { uid, profile }: ClientEntry): string | undefined {
  const { serviceAccount } = profile;
  if (!serviceAccount) return undefined;
  const tokens = state.values.serviceAccountTokens;
  tokens[serviceAccount] ??= fakeTokenFor(serviceAccount);
  // The full name could exceed the limit on file names.
  return state.write(`client-token.${name.slice(0, 63)}.${uid.slice(0, 8)}`, tokens[serviceAccount]);
}

/** Does what the API server's TokenReview does, for the tokens that `projectToken` made. */
export function fakeTokenReviewer(state: DevState): ServiceAccountReviewer {
  return async (token) => {
    const [username] = Object.entries(state.values.serviceAccountTokens).find(([, known]) => known === token) ?? [];
    return username ? { username } : { refusal: "scopeward dev did not make this token" };
  };
}
