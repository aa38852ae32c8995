import Fastify from "fastify";
import { requireAuth } from "scopeward/fastify";

const [issuer = "", resource = ""] = process.argv.slice(2);
const options = { issuer, resource, scopes: ["tickets:read"] };
const app = Fastify();

app.register(requireAuth(options));
app.register(requireAuth, options);
app.addHook("onRequest", requireAuth(options));
app.post("/mcp", { preHandler: requireAuth(options) }, async (request) => {
  // @ts-expect-error The caller is typed.
  request.auth?.extra.subject satisfies number | undefined;
  return { clientId: request.auth?.clientId };
});
app.listen({ port: Number(new URL(resource).port), host: "127.0.0.1" }).then(() => console.log("listening"));
