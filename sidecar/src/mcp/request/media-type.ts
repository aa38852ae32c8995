import type { IncomingHttpHeaders } from "node:http";
import { codingsOf } from "../../platform/http-client/content-coding.ts";

const QUOTED = /"(?:[^"\\]|\\.?)*(?:"|$)/g;
/** Some HTTP libraries name ASCII or Latin-1 by default. The body must be UTF-8 whichever of these is named. */
const CHARSET = /^(utf-?8|(us-)?ascii|iso-8859-1|latin-?1|)$/;

/**
 * Whether a request's headers say that its body is JSON in UTF-8, and not compressed. The server is sent a plain
 * `application/json`, so it does not matter how else it could read them.
 */
export function isPlainJson(headers: IncomingHttpHeaders): boolean {
  const type = headers["content-type"] ?? "";
  if (headers["content-encoding"] !== undefined && codingsOf(headers).length > 0) return false;
  if (type === "application/json") return true;
  const unquoted = type.toLowerCase().replace(QUOTED, (text) => text.replace(/["\\;,]/g, ""));
  return unquoted.split(",").every(isJsonInUtf8);
}

function isJsonInUtf8(mediaType: string): boolean {
  const [essence = "", ...parameters] = mediaType.split(";");
  const charsets = parameters.map((parameter) => parameter.split("=")).filter(([name]) => name?.trim() === "charset");
  return essence.trim() === "application/json" && charsets.every(([, value = ""]) => CHARSET.test(value.trim()));
}
