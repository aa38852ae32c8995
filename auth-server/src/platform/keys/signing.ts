import { constants, type KeyObject, sign } from "node:crypto";
import { promisify } from "node:util";
import type { SigningAlgorithm } from "@scopeward/core";
import { derToJose } from "ecdsa-sig-formatter";

export interface SigningKey {
  kid: string;
  algorithm: SigningAlgorithm;
  privateKey: KeyObject;
}

const signInThreadPool = promisify(sign);
const base64url = (bytes: Buffer): string => bytes.toString("base64url");
const encode = (part: object): string => base64url(Buffer.from(JSON.stringify(part)));

/** RFC 7518 §3 and RFC 8037. Only RSA is slow enough to be worth another thread. */
const SIGNERS: Record<SigningAlgorithm, (data: Buffer, key: KeyObject) => string | Promise<string>> = {
  // Node can convert DER with `dsaEncoding`, but passing any option doubles the signing time.
  ES256: (data, key) => derToJose(sign("sha256", data, key), "ES256"),
  EdDSA: (data, key) => base64url(sign(null, data, key)),
  RS256: (data, key) => signInThreadPool("sha256", data, key).then(base64url),
  PS256: (data, key) =>
    signInThreadPool("sha256", data, { key, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 }).then(base64url),
};

/**
 * Signs with `node:crypto`, not jose's `SignJWT`, whose Web Crypto sends every signature to another thread. Measured on
 * Node 24 with jose 6, 16 at a time, an ES256 signature takes about 42 µs of CPU time here and 108 µs with jose.
 * Issuing a token takes about 340 µs, so jose would add a fifth. All verification uses jose.
 */
export async function signJwt(
  { kid, algorithm, privateKey }: SigningKey,
  type: string,
  claims: object,
): Promise<string> {
  const signed = `${encode({ alg: algorithm, typ: type, kid })}.${encode(claims)}`;
  return `${signed}.${await SIGNERS[algorithm](Buffer.from(signed), privateKey)}`;
}
