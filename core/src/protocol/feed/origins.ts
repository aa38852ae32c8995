const WEB_ORIGIN = /^https?:/;
const APP_PREFIX = "app ";

/**
 * Encodes an allowed origin for the server document. A 0.1.0 sidecar reads each entry with `URL.origin`, which is
 * "null" for the scheme of an extension or an app, so it would allow every sandboxed page. But it skips an entry that
 * is not a URL, so with the prefix it keeps serving all other callers. A new field would make it reject the document.
 */
export function encodeOrigin(origin: string): string {
  return WEB_ORIGIN.test(origin) ? origin : APP_PREFIX + origin;
}

/** Matches `Origin` headers against a document's `allowedOrigins`. */
export class AllowedOrigins {
  /** Normalized as a browser sends them. */
  readonly #web: ReadonlySet<string>;
  /** In lower case, because the id of a Safari extension is a UUID, which may be written in either case. */
  readonly #apps: ReadonlySet<string>;

  constructor(entries: readonly string[] = []) {
    const web = entries.filter((entry) => WEB_ORIGIN.test(entry));
    const apps = entries.filter((entry) => entry.startsWith(APP_PREFIX) && entry.includes("://"));
    this.#web = new Set(web.flatMap((entry) => URL.parse(entry)?.origin ?? []));
    this.#apps = new Set(apps.map((entry) => entry.slice(APP_PREFIX.length).toLowerCase()));
  }

  has(origin: string): boolean {
    return this.#web.has(origin) || this.#apps.has(origin.toLowerCase());
  }
}
