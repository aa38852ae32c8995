import type { MasterKey } from "../../platform/keys/master-key.ts";
import { constantTimeEqual, generateSecret, hashGeneratedSecret } from "../../platform/keys/secret-hash.ts";
import type { Grant } from "./grants.ts";

const FORMAT = /^([0-9a-f-]{36})\.(\d{1,9})\.([\w-]{43})\.([\w-]{22})$/;
const NEXT = "next refresh token";
const MAX_CANDIDATES = 64;

/**
 * A rotating refresh token: `<grant>.<generation>.<secret>.<tag>`. Only the current token's hash is stored. Each secret
 * is derived from the previous one, so a client with a replaced token can be given the current one. The tag is a MAC,
 * which distinguishes a replay of an old generation from a guess without storing each generation.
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

  /** Returns undefined unless this server issued the token. */
  static parse(masterKey: MasterKey, text: string): RefreshToken | undefined {
    const [, grantId, generation, secret] = FORMAT.exec(text) ?? [];
    if (!grantId || !secret) return undefined;
    const token = new RefreshToken(masterKey, grantId, Number(generation), secret);
    return token.#encodings.some((encoding) => constantTimeEqual(encoding, text)) ? token : undefined;
  }

  get text(): string {
    return this.#encodings[0] ?? "";
  }

  get #encodings(): string[] {
    const body = `${this.grantId}.${this.generation}.${this.#secret}`;
    return this.#masterKey.deriveWithEach("refresh token tag", body).map((tag) => `${body}.${tag.slice(0, 22)}`);
  }

  get hash(): string {
    return hashGeneratedSecret(this.#secret);
  }

  successor(): RefreshToken {
    return this.#followedBy(this.#masterKey.derive(NEXT, this.#secret));
  }

  #followedBy(secret: string): RefreshToken {
    return new RefreshToken(this.#masterKey, this.grantId, this.generation + 1, secret);
  }

  /** Whether this is the current generation, or was replaced less than `graceMs` ago. */
  isWithinGrace(grant: Grant, graceMs: number): boolean {
    const behind = grant.refresh_generation - this.generation;
    const retiredAt = grant.refresh_retirements[behind - 1]?.getTime() ?? Number.NEGATIVE_INFINITY;
    return behind === 0 || Math.max(0, grant.now.getTime() - retiredAt) < graceMs;
  }

  /**
   * Returns the grant's current token, if it is this one or derives from it. The caller must check that this token may
   * still be used.
   */
  liveSuccessorIn(grant: Grant): RefreshToken | undefined {
    const behind = grant.refresh_generation - this.generation;
    // During a master key rotation, each generation may have been derived with either key.
    let candidates: RefreshToken[] = [this];
    for (let step = 0; step < behind; step++) {
      candidates = candidates
        .slice(0, MAX_CANDIDATES)
        .flatMap((one) => this.#masterKey.deriveWithEach(NEXT, one.#secret).map((secret) => one.#followedBy(secret)));
    }
    return candidates.find(({ hash }) => hash === grant.refresh_hash);
  }
}
