import { backoffMs, repeat, type Service } from "@scopeward/core";
import type { AuthenticatedClient, HeaderFields } from "./authenticated-client.ts";
import { headersToResume, type Position, readEvents } from "./events.ts";
import { type Deliver, ServerError } from "./messages.ts";

const NEVER = Number.POSITIVE_INFINITY;
const HEALTHY_MS = 500;

/** A session's GET stream. The sidecar ends it whenever its token expires, so it is opened again at once. */
export function followNotifications(client: AuthenticatedClient, headers: HeaderFields, deliver: Deliver): Service {
  const position: Position = {};
  let failures = 0;
  return repeat(async (signal) => {
    try {
      const request = { method: "GET", headers: { ...headers, ...headersToResume(position) }, signal } as const;
      const response = await client.send(request);
      const openedAt = Date.now();
      await readEvents(response, position, deliver);
      if (Date.now() - openedAt > HEALTHY_MS) failures = 0;
    } catch (error) {
      const status = error instanceof ServerError && error.status;
      if (status === 404 || status === 405) return NEVER;
      if (status === 400) position.lastEventId = undefined;
    }
    return Math.max(position.retryMs ?? 0, backoffMs(++failures, 20, 15_000));
  });
}
