import { paramHeadersOf } from "../../authn/identity-headers.ts";
import type { CachedCredential } from "../../connected-accounts/credential-cache.ts";
import type { ProtectedResource, ProtectedServer } from "../../control-plane/protected-server.ts";
import { Rejected } from "../../mcp/client/messages.ts";
import { readAsEachClient, type ServerAccess } from "../../mcp/client/negotiation.ts";
import type { InternalRequest, InternalResponse } from "../../platform/http-client/internal-request.ts";
import type { Matcher, Mismatch } from "./matcher.ts";
import { Semaphore } from "./semaphore.ts";
import type { ToolSource } from "./tool-source.ts";

const TIMEOUT_MS = 10_000;
/** A stdio server must start first. */
const STDIO_TIMEOUT_MS = 60_000;
const CLIENT = { name: "scopeward-sidecar", version: "1" };
const MAX_LISTINGS_AT_ONCE = 32;

/** Sends one of the sidecar's own requests to the MCP server. */
export type Fetch = (resource: ProtectedResource, request: InternalRequest) => Promise<InternalResponse>;

/** By name, the pinned tools that differ from their pins. A tool that the server does not list has no digest. */
export type ChangedTools = ReadonlyMap<string, Mismatch>;

/**
 * Lists the server's tools. To bound memory, concurrent listings are limited, and only one may buffer a large response.
 */
export class Lister {
  readonly #fetch: Fetch;
  readonly #matcher: Matcher;
  readonly #listings = new Semaphore(MAX_LISTINGS_AT_ONCE);
  readonly #largeListings = new Semaphore(1);

  constructor(fetch: Fetch, matcher: Matcher) {
    this.#fetch = fetch;
    this.#matcher = matcher;
  }

  async findChanges(resource: ProtectedResource, linked?: CachedCredential): Promise<ChangedTools> {
    const done = new AbortController();
    const timeoutMs = resource.server.document.upstream.kind === "stdio" ? STDIO_TIMEOUT_MS : TIMEOUT_MS;
    const deadline = setTimeout(() => done.abort(new Error("it did not answer in time")), timeoutMs).unref();
    const access = this.#accessTo(resource, linked, done.signal);
    try {
      await this.#listings.acquireUntil(done.signal);
      const changes = await this.#listUnlessContended(resource.server, access);
      if (changes) return changes;
      await this.#largeListings.acquireUntil(done.signal);
      return await this.#list(resource.server, access);
    } catch (error) {
      if (!(error instanceof Rejected && (linked?.credential || hasSecretHeader(resource.server)))) throw error;
      // The cause is logged, and a server's error may quote the credential.
      const what = linked?.credential ? "the caller's credential" : "the listing";
      throw new Rejected(`it refused ${what} (${error.status ?? "a JSON-RPC error"})`, error);
    } finally {
      clearTimeout(deadline);
      done.abort();
    }
  }

  async findChangesIn(source: ToolSource, server: ProtectedServer): Promise<ChangedTools> {
    const changes = allUnlisted(server);
    await this.#compare((visit) => source.list(visit), server, changes);
    return changes;
  }

  /**
   * Returns undefined if a response is large while another listing buffers a large one. It aborts and does not pause,
   * because a paused response would keep an object for each chunk.
   */
  async #listUnlessContended(server: ProtectedServer, access: ServerAccess): Promise<ChangedTools | undefined> {
    const contended = new AbortController();
    let slot: Promise<void> | undefined;
    const onLargeResponse = (): void => {
      access.signal.throwIfAborted();
      if (!slot && !this.#largeListings.hasFreeSlot) contended.abort();
      contended.signal.throwIfAborted();
      slot ??= this.#largeListings.acquireUntil(access.signal);
    };
    const signal = AbortSignal.any([access.signal, contended.signal]);
    const changes = await this.#list(server, { ...access, signal, onLargeResponse }).catch((error) => {
      if (!contended.signal.aborted) throw error;
      return undefined;
    });
    return contended.signal.aborted ? undefined : changes;
  }

  /** A tool passes if it matches its pin for any of the client profiles that `readAsEachClient` tries. */
  async #list(server: ProtectedServer, access: ServerAccess): Promise<ChangedTools> {
    const changes = allUnlisted(server);
    await readAsEachClient(access, async (mcp) => {
      await this.#compare((visit) => mcp.list("tools", visit), server, changes);
      return changes.size === 0;
    });
    return changes;
  }

  /**
   * Compares the listed tools that are in `changes` with their pins, and removes those that match. A tool that is listed
   * twice must match both times. If the listing fails, `changes` stays as it was.
   */
  async #compare(list: ToolSource["list"], { policy }: ProtectedServer, changes: Map<string, Mismatch>): Promise<void> {
    const listed = new Map<string, Mismatch | undefined>();
    await list(({ name = "", json }) => {
      const pin = policy.tools.get(name)?.digest;
      if (pin && changes.has(name) && !listed.get(name)) listed.set(name, this.#matcher.mismatchOf(json, pin));
    });
    for (const [name, mismatch] of listed) {
      if (!mismatch) changes.delete(name);
      else if (!changes.get(name)?.digest) changes.set(name, mismatch);
    }
  }

  #accessTo(resource: ProtectedResource, linked: CachedCredential | undefined, signal: AbortSignal): ServerAccess {
    const { server, params } = resource;
    const { connector } = server.document;
    const identity = {
      ...(connector &&
        linked?.credential && {
          [connector.header]: connector.prefix + linked.credential.value,
          "x-scopeward-account": linked.chosen ?? "",
        }),
      "x-scopeward-subject": "sidecar",
      "x-scopeward-scopes": [...server.policy.scopes].join(" "),
      ...paramHeadersOf(params),
    };
    return {
      send: (request) => this.#fetch(resource, { ...request, headers: { ...request.headers, ...identity } }),
      signal,
      client: CLIENT,
      streamPath: server.isLegacySse ? resource.upstreamPath : undefined,
    };
  }
}

function allUnlisted({ policy }: ProtectedServer): Map<string, Mismatch> {
  const pinned = policy.tools.values().filter(({ digest }) => digest);
  return new Map(pinned.map(({ name }) => [name, { digest: undefined }]));
}

function hasSecretHeader({ document: { upstream } }: ProtectedServer): boolean {
  return "headers" in upstream && (upstream.headers ?? []).some((header) => "secret" in header);
}
