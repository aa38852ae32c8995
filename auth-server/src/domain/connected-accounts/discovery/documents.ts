import { messageOf } from "@scopeward/core";
import type * as z from "zod";
import type { SsrfSafeClient } from "../../../platform/outbound/ssrf-safe-client.ts";
import { displayable } from "../../../platform/text.ts";

const MAX_URL_LENGTH = 2048;
const MAX_VALUES = 2000;

export function isOutage(status: number): boolean {
  return status >= 500 || status === 429 || status === 408;
}

/** A vendor's URL, for a message. The query is left out, since that of `upstream.url` may hold a key. */
export function shownUrl(url: string): string {
  return displayable(url.replace(/[?#].*/s, "")) ?? "an empty URL";
}

/** Checks a URL that a vendor names. Only a server that is itself reached without TLS may name one without. */
export function requireVendorUrl(name: string, given: string, serverUrl: string): string {
  const url = given.length <= MAX_URL_LENGTH ? URL.parse(given) : null;
  const isAllowed = url && ["https:", new URL(serverUrl).protocol].includes(url.protocol);
  if (!isAllowed || url.username || url.password || url.hash)
    throw new Error(`the vendor's ${name}, ${shownUrl(given)}, is not an https URL with no user or fragment`);
  return given;
}

/**
 * The first of the URLs that has a JSON object. An outage throws: taking it for "not here" would lead to the next URL,
 * which may name another authorization server.
 */
export async function fetchFirstDocument<Schema extends z.ZodType>(
  httpClient: SsrfSafeClient,
  urls: string[],
  schema: Schema,
): Promise<z.output<Schema> | undefined> {
  for (const url of new Set(urls)) {
    const { status, json } = await httpClient
      .send(url, { maxValues: MAX_VALUES })
      .catch((error) => Promise.reject(new Error(`${shownUrl(url)} cannot be read: ${messageOf(error)}`)));
    if (isOutage(status)) throw new Error(`${shownUrl(url)} answered ${status}`);
    if (status !== 200 || typeof json !== "object" || json === null) continue;
    const { data, error } = schema.safeParse(json);
    if (!error) return data;
    throw new Error(`the metadata at ${shownUrl(url)} has no valid ${String(error.issues[0]?.path[0] ?? "content")}`);
  }
  return undefined;
}
