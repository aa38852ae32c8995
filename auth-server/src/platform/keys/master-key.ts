import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from "node:crypto";
import { StartupError } from "@scopeward/core";

const FORMAT = 1;
const NONCE_END = 1 + 12;
const TAG_END = NONCE_END + 16;

export class WrongMasterKey extends StartupError {
  constructor() {
    super(
      "The master key does not open the signing keys in this database. " +
        "Set SCOPEWARD_MASTER_KEY to the key that the database was first used with, or was last rotated to.",
    );
  }
}

interface Keys {
  sealing: Buffer;
  deriving: Buffer;
}

function keysOf(secret: string): Keys {
  const keyFor = (use: string): Buffer => Buffer.from(hkdfSync("sha256", secret, "", `scopeward ${use}`, 32));
  return { sealing: keyFor("sealing"), deriving: keyFor("deriving") };
}

/**
 * Encrypts ("seals") with AES-256-GCM. A sealed value is a format byte, the nonce, the tag and the ciphertext. During a
 * rotation there is also the other key, which only decrypts and verifies.
 */
export class MasterKey {
  readonly #current: Keys;
  readonly #other: Keys | undefined;

  constructor(secret: string, other?: string) {
    this.#current = keysOf(secret);
    this.#other = other && other !== secret ? keysOf(other) : undefined;
  }

  get isRotating(): boolean {
    return this.#other !== undefined;
  }

  /** Derives a secret of 43 URL-safe characters, which is the same on every replica. */
  derive(purpose: string, ...inputs: string[]): string {
    return derive(this.#current, [purpose, ...inputs]);
  }

  /** Derives with both keys, to verify a value that either may have produced. The current key's result is first. */
  deriveWithEach(purpose: string, ...inputs: string[]): [string, ...string[]] {
    return [this.derive(purpose, ...inputs), ...(this.#other ? [derive(this.#other, [purpose, ...inputs])] : [])];
  }

  /**
   * `context` is authenticated data that identifies the value, so one sealed value cannot be substituted for another.
   */
  seal(plaintext: string, context: string): Buffer {
    const nonce = randomBytes(NONCE_END - 1);
    const cipher = createCipheriv("aes-256-gcm", this.#current.sealing, nonce).setAAD(Buffer.from(context));
    const ciphertext = Buffer.concat([cipher.update(plaintext, "utf8"), cipher.final()]);
    return Buffer.concat([Buffer.of(FORMAT), nonce, cipher.getAuthTag(), ciphertext]);
  }

  open(sealed: Buffer, context: string): string {
    const plaintext = this.tryOpen(sealed, context);
    if (plaintext === undefined) throw new WrongMasterKey();
    return plaintext;
  }

  tryOpen(sealed: Buffer, context: string): string | undefined {
    return open(this.#current, sealed, context) ?? (this.#other && open(this.#other, sealed, context));
  }

  /** Undefined unless it is sealed under the other key. */
  reseal(sealed: Buffer, context: string): Buffer | undefined {
    const plaintext = this.#other && open(this.#other, sealed, context);
    return plaintext === undefined ? undefined : this.seal(plaintext, context);
  }
}

function derive({ deriving }: Keys, inputs: string[]): string {
  return createHmac("sha256", deriving).update(JSON.stringify(inputs)).digest("base64url");
}

function open({ sealing }: Keys, sealed: Buffer, context: string): string | undefined {
  try {
    const decipher = createDecipheriv("aes-256-gcm", sealing, sealed.subarray(1, NONCE_END), { authTagLength: 16 });
    decipher.setAAD(Buffer.from(context)).setAuthTag(sealed.subarray(NONCE_END, TAG_END));
    return Buffer.concat([decipher.update(sealed.subarray(TAG_END)), decipher.final()]).toString("utf8");
  } catch {
    return undefined;
  }
}
