import { hash } from "node:crypto";
import type { Connector } from "../tokens/resources.ts";

// The link form carries digests of what its page showed, so that a person links only what they saw.

/** Where a person is about to be sent, and what they will be asked for there. */
export interface SignInPreview {
  host: string;
  scopes: string[];
}

export class SignInChanged extends Error {}

/** A hash, because the binding has the server's uid. */
export function bindingDigestOf({ binding }: Connector): string {
  return hash("sha256", `link form ${binding}`, "base64url");
}

export function previewDigestOf({ host, scopes }: SignInPreview): string {
  return hash("sha256", JSON.stringify([host, scopes.toSorted()]), "base64url");
}

export function requireAsShown(preview: SignInPreview, shownDigest: string | undefined): void {
  if (previewDigestOf(preview) !== shownDigest) throw new SignInChanged();
}
