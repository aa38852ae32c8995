import cors, { type FastifyCorsOptions } from "@fastify/cors";
import type { FastifyInstance, FastifyRequest } from "fastify";

/** What a client in a browser calls. None of it goes by a cookie, so any page may. */
const CLIENT_PATHS = /^\/(\.well-known\/.*|token|revoke|device_authorization|register(\/[^/]+)?)$/;

const COMMON: FastifyCorsOptions = {
  exposedHeaders:
    "WWW-Authenticate, Retry-After, X-Request-Id, X-RateLimit-Limit, X-RateLimit-Remaining, X-RateLimit-Reset",
  maxAge: 7200,
};

export function addCors(app: FastifyInstance, consentUrl: string | undefined): void {
  const consentOrigin = consentUrl && new URL(consentUrl).origin;
  const delegator = async ({ url }: FastifyRequest): Promise<FastifyCorsOptions> => {
    const [path = ""] = url.split("?", 1);
    if (CLIENT_PATHS.test(path)) return { ...COMMON, origin: "*", methods: "GET, POST, PUT, DELETE" };
    if (consentOrigin && path.startsWith("/v1/consent/"))
      return { ...COMMON, origin: [consentOrigin], methods: "GET, POST" };
    return { origin: false };
  };
  app.register(cors, { delegator });
}
