import { createCipheriv, createHmac, hkdfSync, randomBytes, timingSafeEqual } from "node:crypto";
import type { Caller, Target } from "@scopeward/core";

const PREFIX = "sw1_";
const TAG_BYTES = 16;

export type HandleKind = "session" | "endpoint" | "task" | "state";

/** Something that the server gave a caller to bring back. */
export interface Handle {
  /** As the server spelt it. */
  raw: string;
  /** The address of the sidecar that it came through. */
  pod: string;
  /** What the call that it came from was for. Where that call cannot be told, what each that it could be was for. */
  targets?: readonly Target[];
  /** In milliseconds since 1970. */
  expires?: number;
}

/** The same person in another workspace is another holder. */
export function holderOf({ subject, clientId, params }: Caller): string[] {
  return params ? [subject, clientId, ...Object.values(params)] : [subject, clientId];
}

/**
 * Ties a handle to its caller with no record of it, under a key that all of a server's replicas share. The tag is also
 * the cipher's IV, so the same handle always seals to the same text. Replicas of two releases read each other's, so
 * the format is fixed.
 */
export class Seal {
  #tagKey!: Buffer;
  #cipherKey!: Buffer;

  constructor() {
    this.useKey(randomBytes(32).toString("hex"));
  }

  useKey(secret: string): void {
    const keys = Buffer.from(hkdfSync("sha256", secret, "", "scopeward handles", 64));
    this.#tagKey = keys.subarray(0, 32);
    this.#cipherKey = keys.subarray(32);
  }

  close(kind: HandleKind, caller: Caller, { raw, pod, targets = [], expires = 0 }: Handle): string {
    const content = Buffer.from(JSON.stringify([raw, pod, expires, ...targets.map(({ kind, name }) => [kind, name])]));
    const tag = this.#tagOf(kind, caller, content);
    return PREFIX + Buffer.concat([tag, this.#crypt(tag, content)]).toString("base64url");
  }

  /** Undefined for another caller's, for another kind, and for anything that was never sealed. */
  open(kind: HandleKind, caller: Caller, text: string): Handle | undefined {
    const bytes = Buffer.from(text.slice(PREFIX.length), "base64url");
    if (bytes.length <= TAG_BYTES || PREFIX + bytes.toString("base64url") !== text) return undefined;
    const tag = bytes.subarray(0, TAG_BYTES);
    const content = this.#crypt(tag, bytes.subarray(TAG_BYTES));
    if (!timingSafeEqual(tag, this.#tagOf(kind, caller, content))) return undefined;
    const [raw, pod, expires, ...targets] = JSON.parse(content.toString());
    if (expires && expires < Date.now()) return undefined;
    return { raw, pod, targets: targets.map(([kind, name]: string[]) => ({ kind, name })) };
  }

  /** Shows that the sidecar at `pod` has the key. */
  proofOf(pod: string, challenge: string): string {
    return createHmac("sha256", this.#tagKey)
      .update(JSON.stringify(["proof", pod, challenge]))
      .digest("base64url");
  }

  #tagOf(kind: HandleKind, caller: Caller, content: Buffer): Buffer {
    const mac = createHmac("sha256", this.#tagKey).update(JSON.stringify([kind, ...holderOf(caller)]));
    return mac.update(content).digest().subarray(0, TAG_BYTES);
  }

  #crypt(tag: Buffer, bytes: Buffer): Buffer {
    return createCipheriv("aes-256-ctr", this.#cipherKey, tag).update(bytes);
  }
}
