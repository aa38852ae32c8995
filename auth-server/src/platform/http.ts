import { randomUUID } from "node:crypto";
import { AUDIT_ROUTE, ConnectionLimit, FEED_ROUTE, type Logger, type Tracing, validRequestId } from "@scopeward/core";
import {
  type FastifyBaseLogger,
  type FastifyError,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
  type FastifyServerFactory,
  fastify,
  LogController,
} from "fastify";
import { addBodyParsers, type BodyLimits, PUBLIC_BODY_LIMITS } from "./bodies/parsers.ts";
import { OAuthError } from "./errors.ts";
import { RetryLater } from "./limits/retry-later.ts";
import type { Metrics } from "./metrics.ts";
import { addRefusalLog, logRefusal, type RefusalFilter, routeOf } from "./refusal-log.ts";

/** These requests are frequent, and no user waits for them. */
const UNTRACED = ["/health", FEED_ROUTE, AUDIT_ROUTE];

/**
 * Cross-Origin-Opener-Policy is omitted: it would disconnect a client's sign-in window from the page that opened it.
 */
const SECURITY_HEADERS = {
  "cache-control": "no-store",
  pragma: "no-cache",
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
  "referrer-policy": "no-referrer",
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
};

export interface AppOptions {
  serverFactory?: FastifyServerFactory;
  /** The proxies whose `X-Forwarded-For` is trusted. */
  trustedProxies?: string[];
  isHttps?: boolean;
  tracing?: Tracing;
  bodyLimits?: BodyLimits;
  maxConnections?: number;
}

/** Why each refused request was refused. */
const REFUSALS = new WeakMap<FastifyRequest, OAuthError>();

/** Creates a Fastify app with request metrics, security headers and errors in OAuth's format. */
export function createApp(log: Logger, metrics: Metrics, options: AppOptions = {}): FastifyInstance {
  const {
    serverFactory,
    trustedProxies,
    isHttps,
    bodyLimits = PUBLIC_BODY_LIMITS,
    maxConnections = Infinity,
  } = options;
  const headers = { ...SECURITY_HEADERS, ...(isHttps && { "strict-transport-security": "max-age=31536000" }) };
  const refuse = (thrown: unknown, request: FastifyRequest, reply: FastifyReply): FastifyReply => {
    const error = recordRefusal(request, metrics, thrown);
    const scheme = { invalid_client: "Basic", invalid_token: "Bearer" }[error.code as string];
    if (scheme) reply.header("www-authenticate", `${scheme} realm="scopeward"`);
    addRetryAfter(reply, error);
    return reply.code(error.status).send({ error: error.code, error_description: error.description });
  };
  const app = fastify({
    loggerInstance: log as FastifyBaseLogger,
    logController: new LogController({ disableRequestLogging: true, requestIdLogLabel: "requestId" }),
    genReqId: ({ headers }) => validRequestId(headers["x-request-id"]) ?? randomUUID(),
    routerOptions: { maxParamLength: 253 },
    trustProxy: trustedProxies ?? false,
    frameworkErrors: (error, request, reply) =>
      void refuse(error, request, reply.headers({ ...headers, "x-request-id": request.id })),
    ...(serverFactory && { serverFactory }),
  });
  // Set directly, because Fastify does not apply these options to a server from `serverFactory`.
  Object.assign(app.server, { requestTimeout: 30_000, keepAliveTimeout: 72_000, maxHeadersCount: 200 });
  limitConnections(app, maxConnections, metrics, addRefusalLog(app));
  addBodyParsers(app, bodyLimits);
  if (options.tracing) addSpans(app, options.tracing);
  app.addHook("onRequest", (request, reply, done) => {
    reply.headers(headers).header("x-request-id", request.id);
    done();
  });
  app.addHook("onResponse", (request, reply, done) => {
    metrics.requestSeconds.observe({ route: routeOf(request), status: reply.statusCode }, reply.elapsedTime / 1000);
    done();
  });
  app.setNotFoundHandler(async () => {
    throw noSuchRoute();
  });
  app.setErrorHandler(refuse);
  return app;
}

export function noSuchRoute(): OAuthError {
  return new OAuthError("not_found", "There is no such route, or it takes another method.");
}

function limitConnections(app: FastifyInstance, max: number, metrics: Metrics, filter: RefusalFilter): void {
  const refusal = { route: "unknown", error: "too_many_connections" };
  const limit = new ConnectionLimit(app.server, max, (address) => {
    metrics.refusals.inc(refusal);
    if (filter.allows("connections", refusal))
      app.log.warn({ address, limit: max }, "closed a connection: there are too many, or too many pipelined requests");
  });
  app.decorate("connectionLimit", limit);
}

/** Exempts the request's connection from being closed when the connection limit is reached. */
export function keepConnection({ server, socket }: FastifyRequest): void {
  server.getDecorator<ConnectionLimit>("connectionLimit").exempt(socket);
}

/** A span records the route and never the URL, which may contain secrets. */
function addSpans(app: FastifyInstance, tracing: Tracing): void {
  app.addHook("onRequest", (request, { raw }, done) => {
    const route = routeOf(request);
    if (!UNTRACED.includes(route)) {
      const span = tracing.start(request.headers);
      raw.once("close", () => {
        const attributes = {
          "http.request.method": request.method,
          "http.route": route,
          "http.response.status_code": raw.statusCode,
          "scopeward.request_id": request.id,
        };
        span.end(`${request.method} ${route}`, attributes, raw.statusCode >= 500 ? String(raw.statusCode) : undefined);
      });
    }
    done();
  });
}

/** Counts and logs a failure, and returns what the caller may be told of it. */
export function recordRefusal(request: FastifyRequest, metrics: Metrics, thrown: unknown): OAuthError {
  const error = toOAuthError(thrown);
  REFUSALS.set(request, error);
  metrics.refusals.inc({ route: routeOf(request), error: error.code });
  logRefusal(request, error);
  return error;
}

export function refusalOf(request: FastifyRequest): OAuthError | undefined {
  return REFUSALS.get(request);
}

export function addRetryAfter(reply: FastifyReply, error: OAuthError): void {
  if (error instanceof RetryLater) reply.header("retry-after", error.seconds);
  else if (error.status === 503) reply.header("retry-after", "1");
}

/** Returns 503 for internal errors. Clients discard their credentials on `invalid_client` or `invalid_grant`. */
function toOAuthError(error: unknown): OAuthError {
  if (error instanceof OAuthError) return error;
  const { statusCode: status = 500, message } = error as FastifyError;
  if (status < 500) return new OAuthError("invalid_request", message);
  return new OAuthError("temporarily_unavailable", "The auth server cannot answer now. Try again.", { cause: error });
}
