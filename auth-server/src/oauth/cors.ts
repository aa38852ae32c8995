import cors, { type FastifyCorsOptions } from "@fastify/cors";
import type { FastifyInstance, FastifyRequest } from "fastify";

/** The endpoints that browser-based clients call. None uses cookies, so any origin is allowed. */
const CLIENT_PATHS = /^\/(\.well-known\/.*|token|revoke|device_authorization|register(\/[^/]+)?)$/;

const COMMON_OPTIONS: FastifyCorsOptions = {
  exposedHeaders:
    "WWW-Authenticate, Retry-After, X-Request-Id, X-RateLimit-Limit, X-RateLimit-Remaining, X-RateLimit-Reset",
  maxAge: 7200,
};

export function addCors(app: FastifyInstance, consentUrl: string | undefined): void {
  const consentOrigin = consentUrl && new URL(consentUrl).origin;
  const delegator = async ({ url }: FastifyRequest): Promise<FastifyCorsOptions> => {
    const [path = ""] = url.split("?", 1);
    if (CLIENT_PATHS.test(path)) return { ...COMMON_OPTIONS, origin: "*", methods: "GET, POST, PUT, DELETE" };
    if (consentOrigin && path.startsWith("/v1/consent/"))
      return { ...COMMON_OPTIONS, origin: [consentOrigin], methods: "GET, POST" };
    return { origin: false };
  };
  app.register(cors, { delegator });
}
