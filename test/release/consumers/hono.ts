import { serve } from "@hono/node-server";
import { Hono } from "hono";
import { requireAuth } from "scopeward/hono";

const [issuer = "", resource = ""] = process.argv.slice(2);
const app = new Hono();

app.use("/mcp", requireAuth({ issuer, resource, scopes: ["tickets:read"] }));
app.post("/mcp", (context) => {
  // @ts-expect-error The caller is typed.
  context.get("auth").extra.subject satisfies number;
  return context.json({ clientId: context.get("auth").clientId });
});
serve({ fetch: app.fetch, port: Number(new URL(resource).port), hostname: "127.0.0.1" }, () =>
  console.log("listening"),
);
