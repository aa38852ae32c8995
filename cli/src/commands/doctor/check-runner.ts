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

/** No check that follows can be made. */
export class ChecksAborted extends Error {}

/** The checks so far, and the requests that they are made with. */
export class CheckRunner {
  readonly checks: Check[] = [];
  readonly #isLocal: boolean;

  constructor(url: URL) {
    this.#isLocal = isLoopbackHost(url.hostname);
  }

  /** `fail` is for what stops a client that keeps to the specification, and `warn` for what stops some real ones. */
  expect(id: string, level: "warn" | "fail", holds: boolean, good: string, bad: string, fix: string): boolean {
    this.checks.push(holds ? { id, status: "pass", message: good } : { id, status: level, message: bad, fix });
    return holds;
  }

  /** As `expect`, for what all the rest depends on. */
  require(id: string, holds: boolean, good: string, bad: string, fix: string): asserts holds {
    if (!this.expect(id, "fail", holds, good, bad, fix)) throw new ChecksAborted();
  }

  skip(id: string, message: string): void {
    this.checks.push({ id, status: "skip", message });
  }

  /** Follows no redirect, and reads only JSON. A server elsewhere cannot aim it at this machine by naming loopback. */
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

  /** Whether a page of another origin may send such a request, and read `answer`. */
  async allowsCors(url: string, method: string, header: string, answer: HttpResponse): Promise<boolean> {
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
      [preflight, answer].every(isShared) &&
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
