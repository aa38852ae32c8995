import { createPrivateKey, createPublicKey, hash, type KeyObject, sign, verify } from "node:crypto";

/** A signed statement that a batch of events is part of a chain. Times are in microseconds, and hashes in hex. */
export interface Checkpoint {
  text: string;
  chain: number;
  /** The positions of its first and last events. */
  from: number;
  to: number;
  /** The `recordedAt` of the event before the batch, and of the batch's last event. */
  after: number;
  at: number;
  previous: string;
  hash: string;
  /** A digest of its events' fingerprints, which lets the verifier identify a changed event. */
  fingerprints: string;
}

export interface TrustedKey {
  /** Ed25519, in base64url. */
  publicKey: string;
  /** Set for a retired key. Its signature is not trusted on anything dated after this time. */
  until?: number;
}

const SIGNATURE = String.raw`\.[0-9a-f]{8}\.[\w-]{86}`;
const NUMBER = String.raw`\.(\d{1,16})`;
const DIGEST = String.raw`\.([\w-]{43})`;
const CHECKPOINT = String.raw`swc1\.([a-h])${NUMBER.repeat(4)}${DIGEST.repeat(3)}${SIGNATURE}`;
const EXACT_CHECKPOINT = new RegExp(`^${CHECKPOINT}$`);
const EXACT_FLOOR = new RegExp(`^swf1${NUMBER}${SIGNATURE}$`);
/** The PKCS #8 header of an Ed25519 seed. */
const SEED_PREFIX = Buffer.from("302e020100300506032b657004220420", "hex");

const hexToBase64url = (hex: string): string => Buffer.from(hex, "hex").toString("base64url");
const base64urlToHex = (text = ""): string => Buffer.from(text, "base64url").toString("hex");
const keyIdOf = (publicKey: string): string => hash("sha256", publicKey).slice(0, 8);

/** Signs checkpoints and retention floors. The format is not JWS, so that log scanners do not redact them as tokens. */
export class CheckpointSigner {
  readonly publicKey: string;
  readonly keyId: string;
  readonly #privateKey: KeyObject;

  constructor(seed: string) {
    const key = Buffer.concat([SEED_PREFIX, Buffer.from(seed, "base64url")]);
    this.#privateKey = createPrivateKey({ key, format: "der", type: "pkcs8" });
    this.publicKey = this.#privateKey.export({ format: "jwk" }).x ?? "";
    this.keyId = keyIdOf(this.publicKey);
  }

  checkpoint(fields: Omit<Checkpoint, "text">): Checkpoint {
    const { chain, from, to, after, at } = fields;
    const digests = [fields.previous, fields.hash, fields.fingerprints].map(hexToBase64url);
    return { ...fields, text: this.#sign(["swc1", String.fromCharCode(97 + chain), from, to, after, at, ...digests]) };
  }

  /** Signs a retention floor: a statement that retention has dropped the events recorded before this time. */
  floor(before: number): string {
    return this.#sign(["swf1", before]);
  }

  #sign(parts: (string | number)[]): string {
    const body = [...parts, this.keyId].join(".");
    return `${body}.${sign(null, Buffer.from(body), this.#privateKey).toString("base64url")}`;
  }
}

export class TrustedKeys {
  readonly #keys = new Map<string, { key: KeyObject; until: number }>();

  constructor(keys: TrustedKey[]) {
    for (const { publicKey: x, until = Number.POSITIVE_INFINITY } of keys) {
      const key = createPublicKey({ key: { kty: "OKP", crv: "Ed25519", x }, format: "jwk" });
      this.#keys.set(keyIdOf(x), { key, until: Math.max(until, this.#keys.get(keyIdOf(x))?.until ?? 0) });
    }
  }

  haveSigned({ text, at }: { text: string; at: number }): boolean {
    const end = text.lastIndexOf(".");
    const known = this.#keys.get(text.slice(end - 8, end));
    if (!known || at > known.until) return false;
    return verify(null, Buffer.from(text.slice(0, end)), known.key, Buffer.from(text.slice(end + 1), "base64url"));
  }

  /** The time of a retention floor. Zero if it is missing or not signed by a trusted key. */
  floorOf(text: string | null | undefined): number {
    const at = parseFloor(text);
    return text && at > 0 && this.haveSigned({ text, at }) ? at : 0;
  }
}

/** Does not verify the signature, and neither does `parseFloor`. */
export function parseCheckpoint(text: string): Checkpoint | undefined {
  const [, letter, from, to, after, at, previous, head, fingerprints] = EXACT_CHECKPOINT.exec(text) ?? [];
  if (!letter) return undefined;
  return {
    text,
    chain: letter.charCodeAt(0) - 97,
    from: Number(from),
    to: Number(to),
    after: Number(after),
    at: Number(at),
    previous: base64urlToHex(previous),
    hash: base64urlToHex(head),
    fingerprints: base64urlToHex(fingerprints),
  };
}

function parseFloor(text: string | null | undefined): number {
  return Number(EXACT_FLOOR.exec(text ?? "")?.[1] ?? 0);
}

/** Finds the checkpoints in the text of a log, whatever its format. */
export function checkpointsIn(text: string): string[] {
  return text.match(new RegExp(CHECKPOINT, "g")) ?? [];
}
