import { randomUUID } from "node:crypto";
import { AUDIT_ROUTE, FEED_ROUTE, givenRequestId, type Logger, messageOf, type Tracing } from "@scopeward/core";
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
import type { Metrics } from "./metrics.ts";
import { OAuthError } from "./oauth/errors.ts";
import { FORM_TYPE } from "./oauth/form.ts";

const BODY_LIMIT = 1_000_000;
/** They come all the time, and no one waits for them. */
const UNTRACED = ["/health", FEED_ROUTE, AUDIT_ROUTE];

/** There is no Cross-Origin-Opener-Policy: it would cut a client's sign-in window off from the page that opened it. */
const EVERY_ANSWER = {
  "cache-control": "no-store",
  pragma: "no-cache",
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
  "referrer-policy": "no-referrer",
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
};

export interface AppOptions {
  serverFactory?: FastifyServerFactory;
  /** Whose `X-Forwarded-For` is believed. */
  trustedProxies?: string[];
  isHttps?: boolean;
  tracing?: Tracing;
}

/** A listener that counts its answers, lets nothing be cached or framed, and words every failure as OAuth does. */
export function createApp(log: Logger, metrics: Metrics, options: AppOptions = {}): FastifyInstance {
  const { serverFactory, trustedProxies, isHttps } = options;
  const headers = { ...EVERY_ANSWER, ...(isHttps && { "strict-transport-security": "max-age=31536000" }) };
  const refuse = (thrown: unknown, request: FastifyRequest, reply: FastifyReply): FastifyReply => {
    const error = recordRefusal(request, metrics, thrown);
    const scheme = { invalid_client: "Basic", invalid_token: "Bearer" }[error.code as string];
    if (scheme) reply.header("www-authenticate", `${scheme} realm="scopeward"`);
    if (error.status === 503) reply.header("retry-after", "1");
    return reply.code(error.status).send({ error: error.code, error_description: error.description });
  };
  const app = fastify({
    loggerInstance: log as FastifyBaseLogger,
    logController: new LogController({ disableRequestLogging: true, requestIdLogLabel: "requestId" }),
    genReqId: ({ headers }) => givenRequestId(headers["x-request-id"]) ?? randomUUID(),
    bodyLimit: BODY_LIMIT,
    routerOptions: { maxParamLength: 253 },
    trustProxy: trustedProxies ?? false,
    frameworkErrors: (error, request, reply) =>
      void refuse(error, request, reply.headers({ ...headers, "x-request-id": request.id })),
    ...(serverFactory && { serverFactory }),
  });
  // Not as options, which fastify does not apply to a server that it is given.
  Object.assign(app.server, { requestTimeout: 30_000, keepAliveTimeout: 72_000 });
  addBodyParsers(app);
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
    throw new OAuthError("not_found", "There is no such route, or it takes another method.");
  });
  app.setErrorHandler(refuse);
  return app;
}

function addBodyParsers(app: FastifyInstance): void {
  const parseJson = app.getDefaultJsonParser("error", "error");
  app.addContentTypeParser<string>("application/json", { parseAs: "string" }, (request, body, done) =>
    body === "" ? done(null, undefined) : parseJson(request, body, done),
  );
  app.addContentTypeParser<string>(FORM_TYPE, { parseAs: "string" }, (_request, body, done) =>
    done(null, new URLSearchParams(body)),
  );
}

/** A span has the route and never the URL, whose parts may be secrets. */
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

function routeOf(request: FastifyRequest): string {
  return request.routeOptions.url ?? "unknown";
}

/** Counts and logs a failure, and returns what the caller may be told of it. */
export function recordRefusal(request: FastifyRequest, metrics: Metrics, thrown: unknown): OAuthError {
  const error = translate(thrown);
  const route = routeOf(request);
  metrics.refusals.inc({ route, error: error.code });
  if (error.code !== "not_found")
    request.log[error.status >= 500 ? "error" : "info"](
      { route, error: error.code, cause: messageOf(error) },
      "refused",
    );
  return error;
}

/** A fault of ours is 503, never a verdict on the client: on one of those, clients throw their credentials away. */
function translate(error: unknown): OAuthError {
  if (error instanceof OAuthError) return error;
  const { statusCode: status = 500, message } = error as FastifyError;
  if (status === 413)
    return new OAuthError("invalid_request", "The body is larger than the limit of 1 MB.", { status });
  if (status < 500) return new OAuthError("invalid_request", message);
  return new OAuthError("temporarily_unavailable", "The auth server cannot answer now. Try again.", { cause: error });
}
