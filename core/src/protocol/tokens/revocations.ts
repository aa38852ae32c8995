import { hash } from "node:crypto";
import type { AccessTokenClaims } from "./claims.ts";

/** The values by which a token can be revoked, computed once per token. */
export interface RevocationKeys {
  jti: string;
  client: string;
  epoch: number;
}

/** A digest, because every sidecar receives a client's revocation and does not need to learn the client's name. */
function clientKeyOf(ref: string): string {
  return `${hash("sha256", ref, "base64url").slice(0, 22)}@`;
}

export function revocationKeysOf({ jti, client_ref, client_id, client_epoch }: AccessTokenClaims): RevocationKeys {
  return { jti, client: clientKeyOf(client_ref ?? client_id), epoch: client_epoch };
}

/** The id that revokes a client's tokens of all earlier epochs, including epochs that the database has lost. */
export function clientRevocationId(ref: string, beforeEpoch: number): string {
  return clientKeyOf(ref) + beforeEpoch;
}

/** Revocations by id: a token's `jti`, an account's id or edition, or `<client>@<epoch>`. `until` is in seconds since 1970. */
export class RevocationSet {
  readonly #entries = new Map<string, { until: number; beforeEpoch: number }>();

  get size(): number {
    return this.#entries.size;
  }

  add(id: string, until: number): void {
    const keyEnd = id.indexOf("@") + 1;
    const [key, beforeEpoch] = keyEnd > 0 ? [id.slice(0, keyEnd), Number(id.slice(keyEnd))] : [id, 0];
    const known = this.#entries.get(key) ?? { until, beforeEpoch };
    this.#entries.set(key, {
      until: Math.max(until, known.until),
      beforeEpoch: Math.max(beforeEpoch, known.beforeEpoch),
    });
  }

  has(id: string): boolean {
    return this.#entries.has(id);
  }

  covers({ jti, client, epoch }: RevocationKeys): boolean {
    return this.#entries.has(jti) || epoch < (this.#entries.get(client)?.beforeEpoch ?? 0);
  }

  removeExpired(): void {
    const now = Date.now() / 1000;
    for (const [key, { until }] of this.#entries) if (until < now) this.#entries.delete(key);
  }
}
