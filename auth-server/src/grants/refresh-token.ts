import { equal, generateSecret, hashGeneratedSecret } from "../catalog/secret-hash.ts";
import type { MasterKey } from "../keys/master-key.ts";
import type { Grant } from "./grants.ts";

const FORM = /^([0-9a-f-]{36})\.(\d{1,9})\.([\w-]{43})\.([\w-]{22})$/;

/**
 * `<grant>.<generation>.<secret>.<tag>`. Only the live token's hash is stored. Each secret is derived from the one
 * before, so the holder of a retired token can be given the live one; and the tag tells a replay of any earlier
 * generation from a guess, with no row for each.
 */
export class RefreshToken {
  readonly grantId: string;
  readonly generation: number;
  readonly #secret: string;
  readonly #masterKey: MasterKey;

  private constructor(masterKey: MasterKey, grantId: string, generation: number, secret: string) {
    this.#masterKey = masterKey;
    this.grantId = grantId;
    this.generation = generation;
    this.#secret = secret;
  }

  static first(masterKey: MasterKey, grantId: string): RefreshToken {
    return new RefreshToken(masterKey, grantId, 0, generateSecret());
  }

  /** Only a token that was issued here is read. */
  static read(masterKey: MasterKey, text: string): RefreshToken | undefined {
    const [, grantId, generation, secret] = FORM.exec(text) ?? [];
    const token = grantId && secret ? new RefreshToken(masterKey, grantId, Number(generation), secret) : undefined;
    return token && equal(token.text, text) ? token : undefined;
  }

  get text(): string {
    const body = `${this.grantId}.${this.generation}.${this.#secret}`;
    return `${body}.${this.#masterKey.derive("refresh token tag", body).slice(0, 22)}`;
  }

  get hash(): string {
    return hashGeneratedSecret(this.#secret);
  }

  successor(): RefreshToken {
    const secret = this.#masterKey.derive("next refresh token", this.#secret);
    return new RefreshToken(this.#masterKey, this.grantId, this.generation + 1, secret);
  }

  /** The grant's live token, if this is it or was retired less than `graceMs` ago. */
  liveSuccessorIn(grant: Grant, graceMs: number): RefreshToken | undefined {
    const behind = grant.refresh_generation - this.generation;
    const retiredAt = grant.refresh_retirements[behind - 1]?.getTime() ?? Number.NEGATIVE_INFINITY;
    if (behind !== 0 && Math.max(0, grant.now.getTime() - retiredAt) >= graceMs) return undefined;
    let live: RefreshToken = this;
    while (live.generation < grant.refresh_generation) live = live.successor();
    return live.hash === grant.refresh_hash ? live : undefined;
  }
}
