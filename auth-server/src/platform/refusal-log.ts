import { messageOf } from "@scopeward/core";
import type { FastifyInstance, FastifyRequest } from "fastify";
import type { OAuthError, OAuthErrorCode } from "./errors.ts";
import { addressOf } from "./limits/address.ts";
import { LOG_RATES, LogThrottle } from "./limits/log-throttle.ts";

/** A cause may repeat what the caller sent. */
const MAX_CAUSE_LENGTH = 2000;

export type RefusalFilter = LogThrottle<{ route: string; error: string }>;

/** The pattern and never the URL, so that it is safe as a metric's label. */
export function routeOf(request: FastifyRequest): string {
  return request.routeOptions.url ?? "unknown";
}

export function addRefusalLog(app: FastifyInstance): RefusalFilter {
  const filter: RefusalFilter = new LogThrottle({
    ...LOG_RATES,
    report: (summary, count) => app.log.warn({ ...summary, count }, "suppressed log lines about refused requests"),
  });
  app.decorate("refusalFilter", filter);
  app.addHook("onClose", async () => filter.flush());
  return filter;
}

/** Internal errors are throttled separately, so that a flood of bad requests cannot hide an outage. */
export function mayLogRefusal(request: FastifyRequest, error: OAuthErrorCode): boolean {
  const source = `${addressOf(request)} ${error === "temporarily_unavailable"}`;
  return request.server.getDecorator<RefusalFilter>("refusalFilter").allows(source, { route: routeOf(request), error });
}

export function logRefusal(request: FastifyRequest, error: OAuthError): void {
  if (error.code === "not_found" || !mayLogRefusal(request, error.code)) return;
  const fields = { route: routeOf(request), error: error.code, cause: messageOf(error).slice(0, MAX_CAUSE_LENGTH) };
  request.log[error.status >= 500 ? "error" : "info"](fields, "refused");
}
