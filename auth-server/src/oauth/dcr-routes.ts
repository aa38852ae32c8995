import type { FastifyInstance, FastifyRequest } from "fastify";
import type { Registration } from "../domain/clients/dcr-clients.ts";
import type { Services } from "../main/services.ts";
import { OAuthError } from "../platform/errors.ts";
import { bearerOf } from "../platform/input.ts";
import { addressOf } from "../platform/limits/address.ts";
import { displayable } from "../platform/text.ts";

type Request = FastifyRequest<{ Params: { id: string } }>;

export function addDcrRoutes(app: FastifyInstance, { clients, limits, settings }: Services): void {
  const { dcr: registrations } = clients;
  const open = (request: Request): Promise<Registration> =>
    registrations.authenticate(request.params.id, bearerOf(request));

  const routes = async (scope: FastifyInstance): Promise<void> => {
    scope.addHook("preHandler", async (request, reply) => {
      if (!settings.SCOPEWARD_REGISTRATION)
        throw new OAuthError("not_found", "Clients cannot register themselves here. Ask for an OAuthClient.");
      // By its name too, so that one app that registers in a loop does not shut out the others in an office.
      const name = displayable(Object(request.body).client_name);
      await limits.countUnauthenticated(reply, "other", `registration ${addressOf(request)} ${name}`);
    });
    scope.post("/register", async (request, reply) => reply.code(201).send(await registrations.create(request.body)));
    scope.get("/register/:id", async (request: Request) => registrations.describe(await open(request)));
    scope.put("/register/:id", async (request: Request) => registrations.replace(await open(request), request.body));
    scope.delete("/register/:id", async (request: Request, reply) => {
      await registrations.remove(await open(request));
      return reply.code(204).send();
    });
  };
  app.register(routes);
}
