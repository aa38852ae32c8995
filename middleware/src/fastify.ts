import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { Guard } from "./guard/guard.ts";
import type { AuthInfo, RequireAuthOptions } from "./types.ts";

export type { AuthInfo, Caller, RequireAuthOptions } from "./types.ts";

declare module "fastify" {
  interface FastifyRequest {
    /** The caller, set by `requireAuth`. The SDK's transports read it from `request.raw`, which has it too. */
    auth?: AuthInfo;
  }
}

type Done = (error?: Error) => void;
type Hook = (request: FastifyRequest, reply: FastifyReply, done: Done) => void;

/** Pass it to `app.register`, or use it as an `onRequest` or `preHandler` hook. */
export interface PluginOrHook {
  (request: FastifyRequest, reply: FastifyReply, done: Done): void;
  (app: FastifyInstance, options: Record<never, never>, done: Done): void;
}

/** What fastify-plugin sets. Without it, the hook would cover only the plugin's own routes, and none of the parent's. */
const NOT_ENCAPSULATED = { [Symbol.for("skip-override")]: true, [Symbol.for("fastify.display-name")]: "scopeward" };

/**
 * Serves the protected resource metadata, and refuses every other request that it gets unless that has a valid token.
 * The caller is then `request.auth`.
 */
export function requireAuth(options: RequireAuthOptions): PluginOrHook;
/** The form for `app.register(requireAuth, options)`. */
export function requireAuth(app: FastifyInstance, options: RequireAuthOptions, done: Done): void;
export function requireAuth(first: unknown, options?: unknown, done?: Done): PluginOrHook | undefined {
  if (!done || !isApp(first)) return pluginOrHookOf(new Guard(first));
  report(done, () => install(first, new Guard(options)));
  return undefined;
}
Object.assign(requireAuth, NOT_ENCAPSULATED);

function pluginOrHookOf(guard: Guard): PluginOrHook {
  const hook = hookOf(guard);
  const pluginOrHook = (first: FastifyInstance | FastifyRequest, second: unknown, done: Done): void => {
    if (typeof done !== "function")
      throw new TypeError("Use scopeward/fastify as a Fastify plugin, or as an onRequest or preHandler hook.");
    if (isApp(first)) report(done, () => install(first, guard));
    else hook(first, second as FastifyReply, done);
  };
  return Object.assign(pluginOrHook, NOT_ENCAPSULATED);
}

function isApp(value: unknown): value is FastifyInstance {
  return value instanceof Object && "addHook" in value;
}

/** An error that a plugin throws would be uncaught. Through `done`, it rejects `ready` and `listen`. */
function report(done: Done, work: () => void): void {
  try {
    work();
  } catch (error) {
    done(error as Error);
    return;
  }
  done();
}

function install(app: FastifyInstance, guard: Guard): void {
  const hook = hookOf(guard);
  app.addHook("onRequest", hook);
  // The well-known paths must not get a prefix. An encapsulated instance has its parent as its prototype.
  let unprefixed = app;
  while (unprefixed.prefix !== "") unprefixed = Object.getPrototypeOf(unprefixed);
  for (const path of guard.metadata.paths) {
    // A single colon would begin a parameter.
    const url = path.replaceAll(":", "::");
    if (unprefixed.hasRoute({ method: "GET", url })) continue;
    unprefixed.route({
      method: ["GET", "OPTIONS"],
      url,
      onRequest: hook,
      handler: (_request, reply) => reply.callNotFound(),
    });
  }
}

function hookOf(guard: Guard): Hook {
  return (request, reply, done) => {
    const { raw, method, originalUrl, headers } = request;
    const header = (name: string): string | undefined => headers[name]?.toString();
    guard
      .check({ source: raw, method, target: originalUrl, header, isMountedOnPath: false })
      .then((outcome) => {
        // `done` is not called after an answer, so no later hook and no handler runs.
        if ("answer" in outcome) {
          const { status, headers, body } = outcome.answer;
          reply.code(status).headers(headers).send(body);
          return;
        }
        request.auth = outcome.auth;
        Object.assign(raw, { auth: outcome.auth });
        done();
      })
      .catch(done);
  };
}
