import { createCipheriv, createHmac, hkdfSync, randomBytes, timingSafeEqual } from "node:crypto";
import type { Caller, Target } from "@scopeward/core";
import { LRUCache } from "lru-cache";

const PREFIX = "sw1_";
const TAG_BYTES = 16;
/** The total length of the cache's keys. It is room for about 1,000 sessions. */
const MAX_CACHED_LENGTH = 200_000;

export type HandleKind = "session" | "endpoint" | "task" | "state";

/**
 * An id that the server gave to a caller for use in later requests: a session id, an endpoint, a task id or a
 * `requestState`.
 */
export interface Handle {
  /** The server's own value. */
  raw: string;
  /** The address of the sidecar that it came through. */
  pod: string;
  /** The targets of the call that produced it. If that call is not known, those of all the session's recent calls. */
  targets?: readonly Target[];
  /** In milliseconds since 1970. */
  expires?: number;
}

/** Who owns a handle. The same person in another workspace is a different owner. */
export function ownerOf({ subject, clientId, params }: Caller): string[] {
  return params ? [subject, clientId, ...Object.values(params)] : [subject, clientId];
}

/**
 * Encrypts a handle and binds it to its caller, with no stored state, under a key that all of a server's replicas
 * share. The tag is also the cipher's IV (as in SIV), so a handle always seals to the same text. Replicas of different
 * releases read each other's handles, so the format must not change.
 */
export class HandleSealer {
  #tagKey!: Buffer;
  #cipherKey!: Buffer;
  /** Every request in a session repeats its id, and decrypting that would take a fifth of the request's time. */
  readonly #sessions = new LRUCache<string, Handle>({
    maxSize: MAX_CACHED_LENGTH,
    sizeCalculation: (_handle, key) => key.length,
  });

  constructor() {
    this.useKey(randomBytes(32).toString("hex"));
  }

  useKey(secret: string): void {
    const keys = Buffer.from(hkdfSync("sha256", secret, "", "scopeward handles", 64));
    this.#tagKey = keys.subarray(0, 32);
    this.#cipherKey = keys.subarray(32);
    this.#sessions.clear();
  }

  seal(kind: HandleKind, caller: Caller, { raw, pod, targets = [], expires = 0 }: Handle): string {
    const content = Buffer.from(JSON.stringify([raw, pod, expires, ...targets.map(({ kind, name }) => [kind, name])]));
    const tag = this.#tagOf(kind, caller, content);
    return PREFIX + Buffer.concat([tag, this.#crypt(tag, content)]).toString("base64url");
  }

  /** Returns undefined for a handle that is another caller's, of another kind, expired or forged. */
  open(kind: HandleKind, caller: Caller, text: string): Handle | undefined {
    const handle = kind === "session" ? this.#openSession(caller, text) : this.#decrypt(kind, caller, text);
    if (!handle || (handle.expires && handle.expires < Date.now())) return undefined;
    return { raw: handle.raw, pod: handle.pod, targets: handle.targets };
  }

  /** Answers a challenge, to prove that the sidecar at `pod` has the key. */
  proofOf(pod: string, challenge: string): string {
    return createHmac("sha256", this.#tagKey)
      .update(JSON.stringify(["proof", pod, challenge]))
      .digest("base64url");
  }

  #openSession(caller: Caller, text: string): Handle | undefined {
    const key = JSON.stringify([text, ...ownerOf(caller)]);
    const cached = this.#sessions.get(key);
    if (cached) return cached;
    const handle = this.#decrypt("session", caller, text);
    if (handle) this.#sessions.set(key, handle);
    return handle;
  }

  #decrypt(kind: HandleKind, caller: Caller, text: string): Handle | undefined {
    const bytes = Buffer.from(text.slice(PREFIX.length), "base64url");
    if (bytes.length <= TAG_BYTES || PREFIX + bytes.toString("base64url") !== text) return undefined;
    const tag = bytes.subarray(0, TAG_BYTES);
    const content = this.#crypt(tag, bytes.subarray(TAG_BYTES));
    if (!timingSafeEqual(tag, this.#tagOf(kind, caller, content))) return undefined;
    const [raw, pod, expires, ...targets] = JSON.parse(content.toString());
    return { raw, pod, expires, targets: targets.map(([kind, name]: string[]) => ({ kind, name })) };
  }

  #tagOf(kind: HandleKind, caller: Caller, content: Buffer): Buffer {
    const mac = createHmac("sha256", this.#tagKey).update(JSON.stringify([kind, ...ownerOf(caller)]));
    return mac.update(content).digest().subarray(0, TAG_BYTES);
  }

  #crypt(tag: Buffer, bytes: Buffer): Buffer {
    return createCipheriv("aes-256-ctr", this.#cipherKey, tag).update(bytes);
  }
}
