import { isLoopbackHost, messageOf } from "@scopeward/core";

const TIMEOUT_MS = 10_000;
const MAX_BYTES = 1024 * 1024;

export interface Check {
  id: string;
  status: "pass" | "warn" | "fail" | "skip";
  message: string;
  fix?: string;
}

export interface HttpResponse {
  status: number;
  headers: Headers;
  /** Empty unless the body is a JSON object. */
  json: Record<string, unknown>;
}

/** Thrown when a failed check makes the remaining ones impossible. */
export class ChecksAborted extends Error {}

/** Records the results of the checks, and sends their requests. */
export class CheckRunner {
  readonly checks: Check[] = [];
  readonly #isLocal: boolean;

  constructor(url: URL) {
    this.#isLocal = isLoopbackHost(url.hostname);
  }

  /**
   * Use `fail` for what breaks a client that follows the specification, and `warn` for what breaks some real clients.
   */
  expect(
    id: string,
    level: "warn" | "fail",
    passed: boolean,
    passMessage: string,
    failMessage: string,
    fix: string,
  ): boolean {
    this.checks.push(
      passed ? { id, status: "pass", message: passMessage } : { id, status: level, message: failMessage, fix },
    );
    return passed;
  }

  /** Like `expect`, but a failure aborts the remaining checks. */
  require(id: string, passed: boolean, passMessage: string, failMessage: string, fix: string): asserts passed {
    if (!this.expect(id, "fail", passed, passMessage, failMessage, fix)) throw new ChecksAborted();
  }

  skip(id: string, message: string): void {
    this.checks.push({ id, status: "skip", message });
  }

  /**
   * Follows no redirects, and reads only JSON. To limit SSRF, loopback URLs are refused unless the server being checked
   * is itself on loopback.
   */
  async request(url: string, init: RequestInit = {}): Promise<HttpResponse> {
    try {
      const { protocol, hostname } = new URL(url);
      if (!/^https?:$/.test(protocol)) throw new Error("it is not an http or https URL");
      if (isLoopbackHost(hostname) && !this.#isLocal) throw new Error("a public server may not point at loopback");
      const response = await fetch(url, { ...init, redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_MS) });
      return { status: response.status, headers: response.headers, json: await readJson(response) };
    } catch (error) {
      const fix = "Check the URL, DNS and the certificate. For a private CA, set NODE_EXTRA_CA_CERTS.";
      this.checks.push({ id: "reachable", status: "fail", message: `${url} did not answer: ${messageOf(error)}`, fix });
      throw new ChecksAborted();
    }
  }

  /** Whether CORS lets a page of another origin send such a request, and read `response`. */
  async allowsCors(url: string, method: string, header: string, response: HttpResponse): Promise<boolean> {
    const headers = {
      origin: BROWSER_ORIGIN,
      "access-control-request-method": method,
      "access-control-request-headers": header,
    };
    const preflight = await this.request(url, { method: "OPTIONS", headers });
    const allowed =
      preflight.headers
        .get("access-control-allow-headers")
        ?.toLowerCase()
        .split(/\s*,\s*/) ?? [];
    const isShared = (one: HttpResponse): boolean =>
      ["*", BROWSER_ORIGIN].includes(one.headers.get("access-control-allow-origin") ?? "");
    return (
      preflight.status < 300 &&
      [preflight, response].every(isShared) &&
      (allowed.includes(header) || allowed.includes("*"))
    );
  }
}

/** The MCP Inspector's origin. */
export const BROWSER_ORIGIN = "http://localhost:6274";

async function readJson({ body, headers }: Response): Promise<Record<string, unknown>> {
  if (!headers.get("content-type")?.includes("json")) return (await body?.cancel()) ?? {};
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > MAX_BYTES) throw new Error("its answer is larger than the limit of 1 MiB");
    chunks.push(chunk);
  }
  try {
    return { ...JSON.parse(new TextDecoder().decode(Buffer.concat(chunks))) };
  } catch {
    return {};
  }
}

export function stringsIn(value: unknown): string[] {
  return Array.isArray(value) ? value.filter((item) => typeof item === "string") : [];
}

export function isSecure(url: unknown): url is string {
  const parsed = typeof url === "string" ? URL.parse(url) : null;
  return parsed?.protocol === "https:" || (parsed?.protocol === "http:" && isLoopbackHost(parsed.hostname));
}

export function isFound({ status, json }: HttpResponse): boolean {
  return status === 200 && Object.keys(json).length > 0;
}
