import { readFileSync, statSync } from "node:fs";
import { messageOf, StartupError } from "@scopeward/core";
import type { AuthServerSettings } from "../../platform/settings/settings.ts";

const MAX_LOGO_BYTES = 1_000_000;

const SHIELD = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">
<path d="M16 2 4 6.5v8.8C4 22.6 9 27.8 16 30c7-2.2 12-7.4 12-14.7V6.5Z" fill="#4f5fe8"/>
<circle cx="16" cy="13.5" r="3.5" fill="#fff"/><path d="M14.6 15h2.8l1 7.5h-4.8Z" fill="#fff"/></svg>`;

/** The type is detected from the content, because a mounted file may have any name. */
const SIGNATURES: [RegExp, string][] = [
  [/^\x89PNG/, "image/png"],
  [/^\xff\xd8\xff/, "image/jpeg"],
  [/^RIFF.{4}WEBP/s, "image/webp"],
  [/<svg[\s>]/, "image/svg+xml"],
];

export interface Asset {
  type: string;
  body: Buffer | string;
}

export interface Brand {
  name: string;
  logo: Asset;
  contact?: string;
}

export function brandOf(settings: AuthServerSettings): Brand {
  const { SCOPEWARD_BRAND_NAME: name, SCOPEWARD_BRAND_LOGO_FILE: file, SCOPEWARD_CONTACT: contact } = settings;
  return { name, contact, logo: file ? readLogo(file) : { type: "image/svg+xml", body: SHIELD } };
}

function readLogo(file: string): Asset {
  try {
    if (statSync(file).size > MAX_LOGO_BYTES) throw new Error("it is larger than the limit of 1 MB");
    const body = readFileSync(file);
    const type = SIGNATURES.find(([signature]) => signature.test(body.toString("latin1")))?.[1];
    if (!type) throw new Error("it is not SVG, PNG, JPEG or WebP");
    return { type, body };
  } catch (error) {
    throw new StartupError(`SCOPEWARD_BRAND_LOGO_FILE cannot be used: ${messageOf(error)}`);
  }
}
