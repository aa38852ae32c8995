import { KeyObject } from "node:crypto";
import { SIGNING_ALGORITHMS } from "@scopeward/core";
import { generateKeyPair, jwtVerify } from "jose";
import { expect, it } from "vitest";
import { signJwt } from "./signing.ts";

it.each(SIGNING_ALGORITHMS)("jose verifies what is signed with %s", async (algorithm) => {
  const { privateKey, publicKey } = await generateKeyPair(algorithm, { extractable: true });
  const key = { kid: "one", algorithm, privateKey: KeyObject.from(privateKey) };
  // One ES256 signature in 128 has a half that is a byte short.
  for (let at = 0; at < (algorithm === "ES256" ? 1000 : 1); at++) {
    const claims = { sub: "Zoë 😀", at };
    expect(await jwtVerify(await signJwt(key, "at+jwt", claims), publicKey)).toEqual({
      payload: claims,
      protectedHeader: { alg: algorithm, typ: "at+jwt", kid: "one" },
    });
  }
});
