import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { FEED_AUDIENCE, listen, type Teardown } from "@scopeward/core";
import { decodeJwt, exportJWK, generateKeyPair, SignJWT } from "jose";
import { issueCaCertificate, issueServingCertificate } from "../../operator/src/certificates/x509.ts";
import { scratchFolder } from "./scratch.ts";

interface TokenOptions {
  pod?: string;
  audience?: string;
  expiresIn?: string;
  /** The pod has been deleted: the signature is good, and a review refuses the token. */
  isDeleted?: boolean;
}

/** The two routes of an API server that the auth server calls. It counts the TokenReviews. */
export async function startTokenReviewServer(teardown: Teardown) {
  const [authority, folder] = [await issueCaCertificate(undefined), scratchFolder(teardown)];
  const { privateKey, publicKey } = await generateKeyPair("ES256");
  const keys = [{ ...(await exportJWK(publicKey)), kid: "one", alg: "ES256", use: "sig" }];
  const live = new Set<string>();
  const server = createServer(await issueServingCertificate(authority, "127.0.0.1"), async (request, response) => {
    if (request.url === "/openid/v1/jwks")
      return response.writeHead(api.servesKeys ? 200 : 403).end(JSON.stringify(api.servesKeys ? { keys } : {}));
    api.reviews++;
    const { token, audiences } = Object(await json(request)).spec;
    const claims = live.has(token) ? decodeJwt(token) : undefined;
    const extra = { "authentication.kubernetes.io/pod-uid": [Object(claims?.["kubernetes.io"]).pod?.uid] };
    const status =
      claims?.exp > Date.now() / 1000 && [claims.aud].flat().includes(audiences[0])
        ? { authenticated: true, audiences, user: { username: claims.sub, extra } }
        : { error: "invalid bearer token" };
    response.writeHead(api.isFailing ? 500 : 201).end(JSON.stringify({ status }));
  });
  const port = await listen(server, { host: "127.0.0.1", port: 0 }, "a test");
  teardown.defer(() => server.close().closeAllConnections());
  const access = { url: `https://127.0.0.1:${port}`, caFile: join(folder, "ca.crt"), tokenFile: join(folder, "token") };
  writeFileSync(access.caFile, authority.cert);
  writeFileSync(access.tokenFile, "the auth server's token");

  async function token({
    pod = randomUUID(),
    audience = FEED_AUDIENCE,
    expiresIn = "1h",
    isDeleted,
  }: TokenOptions = {}) {
    const text = await new SignJWT({ "kubernetes.io": { pod: { uid: pod } }, jti: randomUUID() })
      .setProtectedHeader({ alg: "ES256", kid: "one" })
      .setSubject("system:serviceaccount:support:default")
      .setAudience([audience])
      .setExpirationTime(expiresIn)
      .sign(privateKey);
    if (!isDeleted) live.add(text);
    return text;
  }
  const api = { reviews: 0, servesKeys: true, isFailing: false, access, token };
  return api;
}

/** The token's claims, with a signature of its own for each `index`. */
export const withWrongSignature = (token: string, index: number) =>
  token.replace(/[^.]+$/, Buffer.alloc(64, `${index} `).toString("base64url"));
