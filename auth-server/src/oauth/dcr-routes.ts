import type { FastifyInstance, FastifyRequest } from "fastify";
import type { Registration } from "../domain/clients/dcr-clients.ts";
import type { ClientDirectory } from "../domain/clients/directory.ts";
import { OAuthError } from "../platform/errors.ts";
import { bearerOf } from "../platform/input.ts";
import { addressOf } from "../platform/limits/address.ts";
import type { RateLimits } from "../platform/limits/rate-limits.ts";
import type { AuthServerSettings } from "../platform/settings/settings.ts";
import { displayable } from "../platform/text.ts";

interface Dependencies {
  settings: AuthServerSettings;
  clients: ClientDirectory;
  limits: RateLimits;
}

type Request = FastifyRequest<{ Params: { id: string } }>;

/** Dynamic client registration (DCR, RFC 7591), and its management protocol (RFC 7592). */
export function addDcrRoutes(app: FastifyInstance, { clients, limits, settings }: Dependencies): void {
  const { dcr } = clients;
  const authenticate = (request: Request): Promise<Registration> =>
    dcr.authenticate(request.params.id, bearerOf(request));

  const routes = async (scope: FastifyInstance): Promise<void> => {
    scope.addHook("preHandler", async (request, reply) => {
      if (!settings.SCOPEWARD_REGISTRATION)
        throw new OAuthError("not_found", "Clients cannot register themselves here. Ask for an OAuthClient.");
      // The key includes the app's name, so that one app that registers in a loop does not block others at its address.
      const name = displayable(Object(request.body).client_name);
      await limits.countUnauthenticated(reply, "other", `registration ${addressOf(request)} ${name}`);
    });
    scope.post("/register", async (request, reply) => reply.code(201).send(await dcr.create(request.body)));
    scope.get("/register/:id", async (request: Request) => dcr.describe(await authenticate(request)));
    scope.put("/register/:id", async (request: Request) => dcr.replace(await authenticate(request), request.body));
    scope.delete("/register/:id", async (request: Request, reply) => {
      await dcr.remove(await authenticate(request));
      return reply.code(204).send();
    });
  };
  app.register(routes);
}
