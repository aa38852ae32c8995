import type { Send } from "@scopeward/sidecar";
import { request } from "undici";

const MAX_REDIRECTS = 20;

/** Sends requests to one server, and follows its redirects within its origin. */
export class RedirectFollowingClient {
  /** Where the redirects have led. */
  url: URL;
  /** The `WWW-Authenticate` of the last 401. */
  challenge = "";
  readonly #headers: Record<string, string>;

  constructor(url: URL, headers: Record<string, string>) {
    this.url = url;
    this.#headers = headers;
  }

  readonly send: Send = async ({ endpoint, headers, ...rest }) => {
    let url = endpoint ? new URL(this.url.origin + endpoint) : this.url;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const reply = await request(url, { ...rest, headers: { ...headers, ...this.#headers } });
      // A body that is left unread fails when the signal ends it.
      reply.body.on("error", () => undefined);
      const { statusCode: status } = reply;
      if (status === 401) this.challenge = String(reply.headers["www-authenticate"] ?? "");
      if (status < 300 || status >= 400) {
        if (!endpoint && status < 300) this.url = url;
        return reply;
      }
      reply.body.resume();
      url = this.#redirect(url, rest.method, status, reply.headers.location);
    }
    throw new Error(`it redirects to ${url.pathname} in a loop`);
  };

  #redirect(from: URL, method: string, status: number, location: unknown): URL {
    const to = typeof location === "string" ? URL.parse(location, from.href) : null;
    if (!to) throw new Error(`it answered ${status} with no location`);
    const where = to.origin + to.pathname;
    if (method !== "GET" && ![301, 307, 308].includes(status))
      throw new Error(`it redirects to ${where} with ${status}, which would turn a ${method} into a GET`);
    const isSameOrigin = to.origin === from.origin || to.host === this.#headers.host;
    // A server often names its public origin when it adds a final slash. Like a sidecar, this takes only the path.
    if (!isSameOrigin && !differsByFinalSlash(to.pathname, from.pathname))
      throw new Error(`it redirects to ${where}, which is another origin. If the server is there, give that URL`);
    return new URL(from.origin + to.pathname + (to.search || from.search));
  }
}

export function differsByFinalSlash(a: string, b: string): boolean {
  return a === `${b}/` || b === `${a}/`;
}
