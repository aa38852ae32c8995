import { backoffMs, FailureLogger, type FeedEvent, type Logger, repeat, type Service } from "@scopeward/core";
import { Refusal } from "../platform/refusal.ts";
import type { FeedClient } from "./client.ts";
import { type ReportSources, reporter } from "./reporter.ts";
import type { FeedState } from "./state.ts";

const FIRST_RETRY_MS = 100;
const MAX_RETRY_MS = 2000;

/** Keeps `state` current from the feed, reconnects with backoff, and reports the loaded policy to the auth server. */
export function followFeed(
  client: FeedClient,
  state: FeedState,
  sources: ReportSources,
  log: Logger,
  onChange: () => void,
): Service {
  const feedFailures = new FailureLogger(log, "The feed");
  const reportIfDue = reporter(client, state, sources, log);
  let failures = 0;

  async function onEvent(event: FeedEvent): Promise<void> {
    await state.prepareFor(event);
    const before = state.server;
    state.apply(event);
    failures = 0;
    feedFailures.recovered();
    if (state.server !== before) logPolicy(state, log);
    if (event.name !== "heartbeat") onChange();
    const { server } = state;
    if (!(server instanceof Refusal)) {
      sources.upstream.watch(server);
      if (!(server.upstreamConfig instanceof Refusal)) sources.pins.watch(server);
    }
    void reportIfDue();
  }

  return repeat(async (signal) => {
    try {
      await client.follow(onEvent, signal);
    } catch (error) {
      if (!signal.aborted) feedFailures.failed(error);
    }
    return backoffMs(++failures, FIRST_RETRY_MS, MAX_RETRY_MS);
  });
}

function logPolicy({ server }: FeedState, log: Logger): void {
  const refusal = server instanceof Refusal ? server : server.upstreamConfig;
  if (!(server instanceof Refusal))
    log.info({ url: server.document.url, policyVersion: server.document.version }, "loaded the policy");
  if (refusal instanceof Refusal) log.warn({ reason: refusal.reason, cause: refusal.details.cause }, refusal.message);
}
