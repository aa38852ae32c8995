import { hash } from "node:crypto";
import { FailureLogger, type Logger, type SidecarReport, type ToolCall } from "@scopeward/core";
import type { CachedCredential } from "../../connected-accounts/credential-cache.ts";
import type { ProtectedResource, ProtectedServer } from "../../control-plane/protected-server.ts";
import { quote, Refusal } from "../../platform/refusal.ts";
import { type ChangedTools, type Fetch, Lister } from "./lister.ts";
import { failureOf, type Listing, ListingCache } from "./listing-cache.ts";
import { Matcher, type Mismatch } from "./matcher.ts";
import type { ToolSource } from "./tool-source.ts";

/** A call is checked against a listing that is no older than this. */
const FRESH_MS = 5000;
/** A failure is cached only briefly, because the server starts after its sidecar. */
const RETRY_MS = 250;
/** Without calls, the tools are still listed this often, to keep the MCPToolServer's status current. */
const IDLE_MS = 60_000;
/** A remote server counts each listing against its rate limits, and may block a client that fails often. */
const REMOTE_STATUS_RETRY_MS = 15_000;
/** For a stdio server, each listing for the status starts a process, so it is rarer. Calls do not depend on it. */
const STDIO_STATUS_MS = { failed: 10_000, changed: 60_000, unchanged: 600_000 };

/** The server has a connector, and answered the listing with 401: the caller must link an account, or refresh it. */
export class CredentialRefused extends Refusal {}

interface PolicyState {
  listings: ListingCache;
  /**
   * The latest listing that was made with a caller's credential. It is preferred to an anonymous one for the status.
   */
  withCredential?: ChangedTools;
  /** A caller's own process has had a changed tool, so the status may be out of date. */
  hasProcessWithChange?: true;
}

/**
 * Checks the server's tool definitions against their pinned digests. It lists the tools itself, because a caller may
 * not.
 */
export class Pins {
  /** Undefined if nothing is pinned, or no listing has succeeded yet. */
  changed: SidecarReport["changedTools"];
  readonly #matcher = new Matcher();
  readonly #lister: Lister;
  readonly #log: Logger;
  readonly #failures: FailureLogger;
  readonly #states = new WeakMap<ProtectedServer, PolicyState>();
  #latest: PolicyState | undefined;
  #lastAudience = "";
  /** Changed definitions seen in responses to callers. A server may show the sidecar a different definition. */
  readonly #seenMismatches = new Map<string, Mismatch & { pin: string; at: number }>();

  constructor(fetch: Fetch, log: Logger) {
    this.#lister = new Lister(fetch, this.#matcher);
    this.#log = log;
    this.#failures = new FailureLogger(log, "Listing the server's pinned tools");
  }

  appliesTo({ policy }: ProtectedServer, calls: readonly ToolCall[]): boolean {
    return calls.some(({ tool }) => policy.tools.get(tool)?.digest);
  }

  /** Throws a Refusal unless each pinned tool in `calls` matches its pin. */
  async verify(
    resource: ProtectedResource,
    calls: readonly ToolCall[],
    linked?: CachedCredential,
    source?: ToolSource,
  ): Promise<void> {
    const { server } = resource;
    if (!this.appliesTo(server, calls)) return;
    const { changes, failure } = await (source
      ? this.#listFrom(source, resource)
      : this.#listFor(resource, calls, linked));
    if (!changes) {
      const needsAccount = server.document.connector && failure.status === 401;
      throw new (needsAccount ? CredentialRefused : Refusal)("pin_unverified", { cause: failure.cause });
    }
    const changed = this.#withSeenMismatches(server, changes).find(({ name }) =>
      calls.some(({ tool }) => tool === name),
    );
    if (changed)
      throw new Refusal("tool_changed", {
        message: `The server's tool ${quote(changed.name)} is not the one that was pinned.`,
      });
  }

  /**
   * Whether a definition in a response to a caller matches its pin. If not, calls to the tool are refused for
   * `FRESH_MS`.
   */
  matches(name: string, definition: string, pin: string): boolean {
    const mismatch = this.#matcher.mismatchOf(Buffer.from(definition), pin);
    if (mismatch) this.#seenMismatches.set(name, { ...mismatch, pin, at: performance.now() });
    return !mismatch;
  }

  /**
   * Refreshes `changed` if that is due, so it is cheap to call often. With workspaces, it lists the one that was called
   * last.
   */
  watch(server: ProtectedServer): void {
    const resource = server.onlyResource ?? server.resourceFor(this.#lastAudience);
    if (!server.hasPins || !resource) {
      this.changed = undefined;
      this.#latest = undefined;
      return;
    }
    const maxAgeMs = (listing: Listing): number => this.#statusMaxAgeOf(server, listing);
    void this.#list(resource, maxAgeMs).then((listing) => this.#report(server, listing));
  }

  #statusMaxAgeOf(server: ProtectedServer, listing: Listing): number {
    const needsCredential = wantsCredential(server, listing);
    if (server.document.upstream.kind === "remote")
      return listing.changes || needsCredential ? IDLE_MS : REMOTE_STATUS_RETRY_MS;
    if (server.document.upstream.kind !== "stdio")
      return this.changed?.length || !listing.changes ? maxAgeOf(listing, needsCredential) : IDLE_MS;
    if (!listing.changes && !needsCredential) return STDIO_STATUS_MS.failed;
    const mayDiffer = this.changed?.length || this.#stateOf(server).hasProcessWithChange;
    return mayDiffer ? STDIO_STATUS_MS.changed : STDIO_STATUS_MS.unchanged;
  }

  async #listFrom(source: ToolSource, { server, audience }: ProtectedResource): Promise<Listing> {
    const state = this.#stateOf(server);
    const listing = await state.listings.get(source.key, maxAgeOf, () => this.#lister.findChangesIn(source, server));
    this.#lastAudience = audience;
    if (listing.changes?.size) state.hasProcessWithChange = true;
    if (server.document.connector) state.withCredential = listing.changes ?? state.withCredential;
    return listing;
  }

  /** The caller's credential is used only where the server does not show the pinned tool without one. */
  async #listFor(
    resource: ProtectedResource,
    calls: readonly ToolCall[],
    linked: CachedCredential | undefined,
  ): Promise<Listing> {
    const { server, audience } = resource;
    const state = this.#stateOf(server);
    const credential = linked?.digest === server.document.connector?.digest ? linked?.credential : undefined;
    const anonymous = await this.#list(resource, (listing) => maxAgeOf(listing, wantsCredential(server, listing)));
    const isLacking = wantsCredential(server, anonymous) || calls.some(({ tool }) => anonymous.changes?.has(tool));
    let listing = anonymous;
    if (credential && isLacking) {
      const key = `${audience} ${linked?.chosen} ${hash("sha256", credential.value)}`;
      listing = await state.listings.get(key, maxAgeOf, () => this.#lister.findChanges(resource, linked));
      state.withCredential = listing.changes ?? state.withCredential;
    }
    this.#report(server, anonymous);
    return listing;
  }

  /** Lists the tools anonymously. Each workspace may have its own tools. */
  #list(resource: ProtectedResource, maxAgeMs: (listing: Listing) => number): Promise<Listing> {
    const { server, audience } = resource;
    this.#lastAudience = audience;
    this.#latest = this.#stateOf(server);
    return this.#latest.listings.get(audience, maxAgeMs, async () => {
      const changes = await this.#lister.findChanges(resource).catch((error) => {
        const failure = failureOf(error);
        const suffix = wantsCredential(server, { failure }) ? ", so each caller's credential is used instead" : "";
        this.#failures.failed(failure.cause + suffix);
        throw error;
      });
      this.#failures.recovered();
      return changes;
    });
  }

  #stateOf(server: ProtectedServer): PolicyState {
    const state = this.#states.get(server) ?? { listings: new ListingCache() };
    this.#states.set(server, state);
    return state;
  }

  #report(server: ProtectedServer, anonymous: Listing): void {
    const state = this.#stateOf(server);
    if (anonymous.changes?.size === 0) state.withCredential = undefined;
    const changes = state.withCredential ?? anonymous.changes;
    if (!changes || state !== this.#latest) return;
    const changed = this.#withSeenMismatches(server, changes);
    if (JSON.stringify(changed) === JSON.stringify(this.changed)) return;
    if (changed.length > 0) this.#log.warn({ tools: changed }, "pinned tools have changed, and are hidden and refused");
    this.changed = changed;
  }

  #withSeenMismatches({ policy }: ProtectedServer, changes: ChangedTools): NonNullable<Pins["changed"]> {
    return [...policy.tools.values()].flatMap(({ name, digest: pin }) => {
      const seen = this.#seenMismatches.get(name);
      const isRecent = seen && seen.pin === pin && performance.now() - seen.at < FRESH_MS;
      const mismatch = changes.get(name) ?? (isRecent && seen);
      return mismatch ? [{ name, digest: mismatch.digest }] : [];
    });
  }
}

/** Servers refuse a client that has no credential with 401, 403, 500 or a JSON-RPC error of any code. */
function wantsCredential({ document }: ProtectedServer, { failure }: Listing): boolean {
  return document.connector !== undefined && failure?.status !== undefined;
}

/**
 * An anonymous listing is expected to fail if the server needs a credential, so that failure is cached as long as a
 * success. A 5xx is not, because it may be temporary.
 */
function maxAgeOf({ changes, failure }: Listing, isExpectedFailure = false): number {
  return changes || (isExpectedFailure && (failure.status ?? 0) < 500) ? FRESH_MS : RETRY_MS;
}
