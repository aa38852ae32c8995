import { hash } from "node:crypto";
import { FailureLogger, type Logger, type SidecarReport, type ToolCall } from "@scopeward/core";
import type { CachedCredential } from "../../connected-accounts/credential-cache.ts";
import type { ProtectedResource, ProtectedServer } from "../../control-plane/protected-server.ts";
import { quote, Refusal } from "../../platform/refusal.ts";
import { type Changes, type Fetch, Lister } from "./lister.ts";
import { failureOf, type Listing, ListingCache } from "./listing-cache.ts";
import { Matcher, type Mismatch } from "./matcher.ts";

/** A call goes by a listing that is no older than this. */
const FRESH_MS = 5000;
/** A failure is kept for less long: the server starts after its sidecar. */
const RETRY_MS = 250;
/** With no calls, the server is still asked this often, for the sake of its status. */
const IDLE_MS = 60_000;

/** The server has a connector, and answered the listing with 401: the caller must link an account, or refresh it. */
export class CredentialRefused extends Refusal {}

interface PolicyState {
  listings: ListingCache;
  /** The latest listing that needed a caller's credential. It says more of the server than one with none. */
  withCredential?: Changes;
}

/** Holds the server's tools to their digests. It lists them itself, since a caller need not. */
export class Pins {
  /** Undefined where nothing is pinned, or the server has not yet been heard. */
  changed: SidecarReport["changedTools"];
  readonly #matcher = new Matcher();
  readonly #lister: Lister;
  readonly #log: Logger;
  readonly #failures: FailureLogger;
  readonly #states = new WeakMap<ProtectedServer, PolicyState>();
  #latest: PolicyState | undefined;
  #lastAudience = "";
  /** Changed definitions that were on their way to a caller. A server may show the sidecar something else. */
  readonly #sightings = new Map<string, Mismatch & { pin: string; at: number }>();

  constructor(fetch: Fetch, log: Logger) {
    this.#lister = new Lister(fetch, this.#matcher);
    this.#log = log;
    this.#failures = new FailureLogger(log, "Listing the server's pinned tools");
  }

  concern({ policy }: ProtectedServer, calls: readonly ToolCall[]): boolean {
    return calls.some(({ tool }) => policy.tools.get(tool)?.digest);
  }

  /** Throws a Refusal unless each of the tools that is pinned is as it was. */
  async verify(resource: ProtectedResource, calls: readonly ToolCall[], linked?: CachedCredential): Promise<void> {
    const { server } = resource;
    if (!this.concern(server, calls)) return;
    const { changes, failure } = await this.#listFor(resource, calls, linked);
    if (!changes) {
      const needsAccount = server.document.connector && failure.status === 401;
      throw new (needsAccount ? CredentialRefused : Refusal)("pin_unverified", { cause: failure.cause });
    }
    const changed = this.#withSightings(server, changes).find(({ name }) => calls.some(({ tool }) => tool === name));
    if (changed)
      throw new Refusal("tool_changed", {
        message: `The server's tool ${quote(changed.name)} is not the one that was pinned.`,
      });
  }

  /** Whether a definition that is on its way to a caller is the pinned one. If not, calls are refused for a while. */
  matches(name: string, definition: string, pin: string): boolean {
    const mismatch = this.#matcher.mismatchOf(Buffer.from(definition), pin);
    if (mismatch) this.#sightings.set(name, { ...mismatch, pin, at: performance.now() });
    return !mismatch;
  }

  /** May be called at will. Of a server's workspaces, it asks the one that was last called. */
  watch(server: ProtectedServer): void {
    const resource = server.onlyResource ?? server.resourceFor(this.#lastAudience);
    if (!server.hasPins || !resource) {
      this.changed = undefined;
      this.#latest = undefined;
      return;
    }
    const maxAgeMs = (listing: Listing): number =>
      this.changed?.length || !listing.changes ? maxAgeOf(listing, wantsCredential(server, listing)) : IDLE_MS;
    void this.#list(resource, maxAgeMs).then((listing) => this.#report(server, listing));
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

  /** With no credential. Each workspace may have tools of its own. */
  #list(resource: ProtectedResource, maxAgeMs: (listing: Listing) => number): Promise<Listing> {
    const { server, audience } = resource;
    this.#lastAudience = audience;
    this.#latest = this.#stateOf(server);
    return this.#latest.listings.get(audience, maxAgeMs, async () => {
      const changes = await this.#lister.findChanges(resource).catch((error) => {
        const failure = failureOf(error);
        const sequel = wantsCredential(server, { failure }) ? ", so each caller's credential is used instead" : "";
        this.#failures.failed(failure.cause + sequel);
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
    const changed = this.#withSightings(server, changes);
    if (JSON.stringify(changed) === JSON.stringify(this.changed)) return;
    if (changed.length > 0) this.#log.warn({ tools: changed }, "pinned tools have changed, and are hidden and refused");
    this.changed = changed;
  }

  #withSightings({ policy }: ProtectedServer, changes: Changes): NonNullable<Pins["changed"]> {
    return [...policy.tools.values()].flatMap(({ name, digest: pin }) => {
      const sighting = this.#sightings.get(name);
      const isRecent = sighting && sighting.pin === pin && performance.now() - sighting.at < FRESH_MS;
      const mismatch = changes.get(name) ?? (isRecent && sighting);
      return mismatch ? [{ name, digest: mismatch.digest }] : [];
    });
  }
}

/** Servers refuse a client that has no credential with 401, 403, 500 or a JSON-RPC error of any code. */
function wantsCredential({ document }: ProtectedServer, { failure }: Listing): boolean {
  return document.connector !== undefined && failure?.status !== undefined;
}

/** Where callers' credentials stand in for a listing, its failure is expected. A 5xx may still be a passing one. */
function maxAgeOf({ changes, failure }: Listing, isExpectedFailure = false): number {
  return changes || (isExpectedFailure && (failure.status ?? 0) < 500) ? FRESH_MS : RETRY_MS;
}
