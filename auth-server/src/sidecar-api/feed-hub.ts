import type { Writable } from "node:stream";
import { isDeepStrictEqual } from "node:util";
import {
  coalesce,
  encodeFeedEvent,
  FailureLogger,
  type FeedEvent,
  type Logger,
  type Revocation,
  ServerUrl,
  type UpstreamAccess,
} from "@scopeward/core";
import type { Gauge } from "prom-client";
import type { AddressedRevocation, Changes, FeedCache } from "./feed-cache.ts";

/**
 * When all sidecars together have this much unread, those with the most are disconnected. They reconnect and get a
 * snapshot.
 */
const MAX_BACKLOG_BYTES = 64 * 1024 * 1024;

interface Subscriber {
  serverRef: string;
  podUid: string;
  stream: Writable;
  hasSnapshot: boolean;
  /** The audience whose revocations it has been sent. */
  audience?: string;
  /** The last that it was sent. */
  access?: UpstreamAccess;
}

export interface HubOptions {
  issuer: string;
  heartbeatMs: number;
  sealKeyOf(serverRef: string): string;
  feedCache: FeedCache;
  gauge: Gauge;
  log: Logger;
}

/**
 * Streams changes in Postgres to the sidecars that are connected to this replica. It sends nothing, not even
 * heartbeats, while Postgres is unavailable.
 */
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

  subscribe(serverRef: string, podUid: string, stream: Writable): void {
    if (this.#isClosed) stream.destroy();
    if (stream.destroyed) return;
    const subscriber = { serverRef, podUid, stream, hasSnapshot: false };
    this.#options.gauge.set(this.#subscribers.add(subscriber).size);
    stream.once("close", () => {
      this.#subscribers.delete(subscriber);
      this.#options.gauge.set(this.#subscribers.size);
    });
    void this.publishChanges();
  }

  readonly publishChanges: () => Promise<void> = coalesce(async () => {
    // Only those that subscribed before the read began: a snapshot must not be older than its request.
    const subscribers = [...this.#subscribers];
    try {
      const changes = await this.#options.feedCache.refresh([
        ...new Set(subscribers.map(({ serverRef }) => serverRef)),
      ]);
      this.#dropSlowConsumers();
      for (const subscriber of subscribers) this.#send(subscriber, this.#eventsFor(subscriber, changes));
      this.#heartbeatDue = false;
      this.#failures.recovered();
    } catch (error) {
      this.#failures.failed(error);
    }
  });

  /** Publishes changes, and then a heartbeat that tells sidecars that they are up to date. */
  poll(): Promise<void> {
    this.#heartbeatDue = true;
    return this.publishChanges();
  }

  closeAll(): void {
    this.#isClosed = true;
    for (const { stream } of this.#subscribers) stream.destroy();
  }

  #eventsFor(subscriber: Subscriber, changes: Changes): FeedEvent[] {
    const { issuer, heartbeatMs, feedCache } = this.#options;
    const { audience, document: server = null } = feedCache.servers.get(subscriber.serverRef) ?? {};
    const access = feedCache.accessOf(subscriber.serverRef, subscriber.podUid);
    const hasChanged = changes.servers.has(subscriber.serverRef) || !isDeepStrictEqual(access, subscriber.access);
    subscriber.access = access;
    // A server with a new URL has a new audience, whose revocations its sidecars have never been sent.
    if (!subscriber.hasSnapshot || subscriber.audience !== audience) {
      Object.assign(subscriber, { hasSnapshot: true, audience });
      const revocations = addressedTo(audience, feedCache.revocations.values());
      const sealKey = this.#options.sealKeyOf(subscriber.serverRef);
      return [
        { name: "snapshot", data: { issuer, heartbeatMs, keys: feedCache.keys, server, access, revocations, sealKey } },
      ];
    }
    const events: FeedEvent[] = [];
    const revocations = addressedTo(audience, changes.revocations);
    if (revocations.length > 0) events.push({ name: "revocations", data: { revocations } });
    if (changes.keys) events.push({ name: "keys", data: { keys: feedCache.keys } });
    if (hasChanged) events.push({ name: "server", data: { server, access } });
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
