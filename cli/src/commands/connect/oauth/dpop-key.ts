import { generateKeyPairSync } from "node:crypto";
import { DPoP, type DPoPHandle } from "oauth4webapi";
import type { State } from "../state/format.ts";

export function newDpopKey(): State["key"] {
  const { x = "", d = "" } = generateKeyPairSync("ed25519").privateKey.export({ format: "jwk" });
  return { kty: "OKP", crv: "Ed25519", x, d };
}

export async function dpopHandleOf({ key: { d, ...publicPart } }: State): Promise<DPoPHandle> {
  const privateKey = await crypto.subtle.importKey("jwk", { ...publicPart, d }, "Ed25519", false, ["sign"]);
  const publicKey = await crypto.subtle.importKey("jwk", publicPart, "Ed25519", true, ["verify"]);
  return DPoP({}, { privateKey, publicKey });
}
