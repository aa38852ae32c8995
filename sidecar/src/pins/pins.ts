import { type Logger, messageOf, Outage, type SidecarReport, type ToolCall } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import type { HeldLoan } from "../accounts/loans.ts";
import type { Place, ProtectedServer } from "../feed/protected-server.ts";
import { quote, Refusal } from "../refusal.ts";
import type { Upstream } from "../upstream/upstream.ts";
import { listDigests } from "./lister.ts";

/** A call goes by a listing that is no older than this. */
const FRESH_MS = 5000;
/** With no calls, the server is still asked this often, for the sake of its status. */
const IDLE_MS = 60_000;

interface Listing {
  server: ProtectedServer;
  at: number;
  digests: Promise<Map<string, string[]>>;
}

/** Holds the server's tools to their digests. It lists them itself, since a caller need not. */
export class Pins {
  /** Undefined where nothing is pinned, or the server has not yet been heard. */
  changed: SidecarReport["changedTools"];
  readonly #upstream: Upstream;
  readonly #log: Logger;
  readonly #outage: Outage;
  /** By audience, since each workspace may have tools of its own. */
  readonly #listings = new LRUCache<string, Listing>({ max: 64 });
  #lastAudience = "";
  /** Changed definitions that were on their way to a caller. A server may show the sidecar something else. */
  readonly #sightings = new Map<string, { digest: string; at: number }>();

  constructor(upstream: Upstream, log: Logger) {
    this.#upstream = upstream;
    this.#log = log;
    this.#outage = new Outage(log, "Listing the server's pinned tools");
  }

  concern({ policy }: ProtectedServer, calls: readonly ToolCall[]): boolean {
    return calls.some(({ tool }) => policy.tools.get(tool)?.digest);
  }

  /** Throws a Refusal unless each of the tools that is pinned is as it was. */
  async verify(place: Place, calls: readonly ToolCall[], _loan?: HeldLoan): Promise<void> {
    const { server } = place;
    if (!this.concern(server, calls)) return;
    const digests = await this.#list(place, FRESH_MS).catch((error) => {
      throw new Refusal("pin_unverified", { cause: messageOf(error) });
    });
    const changed = this.#compare(server, digests).find(({ name }) => calls.some(({ tool }) => tool === name));
    if (changed)
      throw new Refusal("tool_changed", {
        message: `The server's tool ${quote(changed.name)} is not the one that was pinned.`,
      });
  }

  sight(name: string, digest: string): void {
    this.#sightings.set(name, { digest, at: performance.now() });
  }

  /** May be called at will. Of a server's workspaces, it asks the one that was last called. */
  watch(server: ProtectedServer): void {
    const place = server.onlyPlace ?? server.placeFor(this.#lastAudience);
    if (!server.hasPins || !place) this.changed = undefined;
    else
      this.#list(place, this.changed?.length || this.#outage.ongoing ? FRESH_MS : IDLE_MS).then(
        (digests) => this.#listings.peek(place.audience)?.server === server && this.#compare(server, digests),
        () => undefined,
      );
  }

  #list(place: Place, maxAgeMs: number): Promise<Map<string, string[]>> {
    const { server, audience } = place;
    // A failure is kept for less long: the server starts after its sidecar.
    const allowedMs = this.#outage.ongoing && maxAgeMs === FRESH_MS ? 250 : maxAgeMs;
    const known = this.#listings.get(audience);
    this.#lastAudience = audience;
    if (known?.server === server && performance.now() - known.at < allowedMs) return known.digests;
    const listing = { server, at: Infinity, digests: listDigests(this.#upstream, place) };
    listing.digests
      .then(
        () => this.#outage.recovered(),
        (error) => this.#outage.failed(error),
      )
      .finally(() => Object.assign(listing, { at: performance.now() }));
    this.#listings.set(audience, listing);
    return listing.digests;
  }

  #compare({ policy }: ProtectedServer, digests: Map<string, string[]>): NonNullable<Pins["changed"]> {
    const changed = [...policy.tools.values()].flatMap(({ name, digest: pinned }) => {
      if (!pinned) return [];
      const sighting = this.#sightings.get(name);
      const seen = [
        ...(digests.get(name) ?? [undefined]),
        ...(sighting && performance.now() - sighting.at < FRESH_MS ? [sighting.digest] : []),
      ];
      return seen.every((digest) => digest === pinned)
        ? []
        : [{ name, digest: seen.find((digest) => digest !== pinned) }];
    });
    if (JSON.stringify(changed) === JSON.stringify(this.changed)) return changed;
    if (changed.length > 0) this.#log.warn({ tools: changed }, "pinned tools have changed, and are hidden and refused");
    this.changed = changed;
    return changed;
  }
}
