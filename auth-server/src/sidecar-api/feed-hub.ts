import type { Writable } from "node:stream";
import {
  coalesce,
  encodeFeedEvent,
  FailureLogger,
  type FeedEvent,
  type Logger,
  type Revocation,
  ServerUrl,
} from "@scopeward/core";
import type { Gauge } from "prom-client";
import type { AddressedRevocation, Changes, FeedCache } from "./feed-cache.ts";

/** When the sidecars together leave this much unread, those with the most are dropped. They come back for a snapshot. */
const MAX_BACKLOG_BYTES = 64 * 1024 * 1024;

interface Subscriber {
  serverRef: string;
  stream: Writable;
  hasSnapshot: boolean;
  /** The audience whose revocations it has been sent. */
  audience?: string;
}

export interface HubOptions {
  issuer: string;
  heartbeatMs: number;
  sealKeyOf(serverRef: string): string;
  mirror: FeedCache;
  gauge: Gauge;
  log: Logger;
}

/** Keeps the sidecars that follow this replica in step with Postgres. It says nothing while it cannot read it. */
export class FeedHub {
  readonly #options: HubOptions;
  readonly #subscribers = new Set<Subscriber>();
  readonly #failures: FailureLogger;
  #heartbeatDue = false;
  #isClosed = false;

  constructor(options: HubOptions) {
    this.#options = options;
    this.#failures = new FailureLogger(options.log, "Reading Postgres for the feed");
  }

  subscribe(serverRef: string, stream: Writable): void {
    if (this.#isClosed) stream.destroy();
    if (stream.destroyed) return;
    const follower = { serverRef, stream, hasSnapshot: false };
    this.#options.gauge.set(this.#subscribers.add(follower).size);
    stream.once("close", () => {
      this.#subscribers.delete(follower);
      this.#options.gauge.set(this.#subscribers.size);
    });
    void this.publishChanges();
  }

  /** Reads what has changed and passes it on. */
  readonly publishChanges: () => Promise<void> = coalesce(async () => {
    // Only those who were here before the read began: a snapshot must not be older than its request.
    const followers = [...this.#subscribers];
    try {
      const changes = await this.#options.mirror.refresh([...new Set(followers.map(({ serverRef }) => serverRef))]);
      this.#dropSlowConsumers();
      for (const follower of followers) this.#send(follower, this.#eventsFor(follower, changes));
      this.#heartbeatDue = false;
      this.#failures.recovered();
    } catch (error) {
      this.#failures.failed(error);
    }
  });

  /** As `wake`, and then vouches for the result with a heartbeat. */
  poll(): Promise<void> {
    this.#heartbeatDue = true;
    return this.publishChanges();
  }

  closeAll(): void {
    this.#isClosed = true;
    for (const { stream } of this.#subscribers) stream.destroy();
  }

  #eventsFor(follower: Subscriber, changes: Changes): FeedEvent[] {
    const { issuer, heartbeatMs, mirror } = this.#options;
    const { audience, document: server = null } = mirror.servers.get(follower.serverRef) ?? {};
    // A server with a new URL has a new audience, whose revocations its sidecars have never been sent.
    if (!follower.hasSnapshot || follower.audience !== audience) {
      Object.assign(follower, { hasSnapshot: true, audience });
      const revocations = addressedTo(audience, mirror.revocations.values());
      const sealKey = this.#options.sealKeyOf(follower.serverRef);
      return [{ name: "snapshot", data: { issuer, heartbeatMs, keys: mirror.keys, server, revocations, sealKey } }];
    }
    const events: FeedEvent[] = [];
    const revocations = addressedTo(audience, changes.revocations);
    if (revocations.length > 0) events.push({ name: "revocations", data: { revocations } });
    if (changes.keys) events.push({ name: "keys", data: { keys: mirror.keys } });
    if (changes.servers.has(follower.serverRef)) events.push({ name: "server", data: { server } });
    if (this.#heartbeatDue) events.push({ name: "heartbeat", data: {} });
    return events;
  }

  #send({ stream }: Subscriber, events: FeedEvent[]): void {
    if (events.length === 0 || stream.destroyed || stream.writableEnded) return;
    stream.write(events.map(encodeFeedEvent).join(""));
  }

  #dropSlowConsumers(): void {
    const streams = [...this.#subscribers].map(({ stream }) => stream).filter((stream) => stream.writableLength > 0);
    let backlog = 0;
    for (const stream of streams.sort((a, b) => a.writableLength - b.writableLength)) {
      backlog += stream.writableLength;
      if (backlog > MAX_BACKLOG_BYTES) stream.destroy();
    }
  }
}

function addressedTo(audience: string | undefined, all: Iterable<AddressedRevocation>): Revocation[] {
  let url: ServerUrl | undefined;
  const isOfWorkspace = (other: string): boolean => {
    url ??= audience?.includes("{}") ? new ServerUrl(audience) : undefined;
    return url?.paramsOf(other) !== undefined;
  };
  return Iterator.from(all)
    .filter(({ audience: to }) => to === null || to === audience || isOfWorkspace(to))
    .map(({ id, until }) => ({ id, until }))
    .toArray();
}
