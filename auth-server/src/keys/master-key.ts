import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from "node:crypto";
import { StartupError } from "@scopeward/core";

const FORMAT = 1;
const NONCE_END = 1 + 12;
const TAG_END = NONCE_END + 16;

export class WrongMasterKey extends StartupError {
  constructor() {
    super(
      "The master key does not open the signing keys in this database. " +
        "Set SCOPEWARD_MASTER_KEY to the key that the database was first used with.",
    );
  }
}

/** Seals with AES-256-GCM. A sealed value is a format byte, the nonce, the tag and the ciphertext. */
export class MasterKey {
  readonly #key: Buffer;
  readonly #derivingKey: Buffer;

  constructor(secret: string) {
    this.#key = Buffer.from(hkdfSync("sha256", secret, "", "scopeward sealing", 32));
    this.#derivingKey = Buffer.from(hkdfSync("sha256", secret, "", "scopeward deriving", 32));
  }

  /** 43 URL-safe characters that every replica works out alike, and that no one else can. */
  derive(purpose: string, ...inputs: string[]): string {
    return createHmac("sha256", this.#derivingKey)
      .update(JSON.stringify([purpose, ...inputs]))
      .digest("base64url");
  }

  /** `context` says what the value is, so that it cannot be opened in the place of another. */
  seal(plaintext: string, context: string): Buffer {
    const nonce = randomBytes(NONCE_END - 1);
    const cipher = createCipheriv("aes-256-gcm", this.#key, nonce).setAAD(Buffer.from(context));
    const ciphertext = Buffer.concat([cipher.update(plaintext, "utf8"), cipher.final()]);
    return Buffer.concat([Buffer.of(FORMAT), nonce, cipher.getAuthTag(), ciphertext]);
  }

  open(sealed: Buffer, context: string): string {
    try {
      const decipher = createDecipheriv("aes-256-gcm", this.#key, sealed.subarray(1, NONCE_END), { authTagLength: 16 });
      decipher.setAAD(Buffer.from(context)).setAuthTag(sealed.subarray(NONCE_END, TAG_END));
      return Buffer.concat([decipher.update(sealed.subarray(TAG_END)), decipher.final()]).toString("utf8");
    } catch {
      throw new WrongMasterKey();
    }
  }
}
