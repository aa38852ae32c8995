// Run: node fastify.ts
import { toNodeHandler } from "@modelcontextprotocol/node";
import Fastify from "fastify";
import { requireAuth } from "scopeward/fastify";
import { authOptions, mcp, port } from "./notes.ts";

const app = Fastify();
const handle = toNodeHandler(mcp);

// The plugin guards every route of the instance that registers it, so a route with no token belongs outside that one.
app.get("/healthz", async () => "ok");
app.register(async (guarded) => {
  guarded.register(requireAuth(authOptions));
  guarded.all("/mcp", (request, reply) => handle(request.raw, reply.hijack().raw, request.body));
});

await app.listen({ port, host: "127.0.0.1" });
console.log(`Listening on ${authOptions.resource}`);
