// Run: node hono.ts
import { serve } from "@hono/node-server";
import { Hono } from "hono";
import { requireAuth } from "scopeward/hono";
import { authOptions, mcp, port } from "./notes.ts";

const app = new Hono();

// A route that comes before the middleware needs no token.
app.get("/healthz", (context) => context.text("ok"));
app.use(requireAuth(authOptions));
app.all("/mcp", (context) => mcp.fetch(context.req.raw, { authInfo: context.get("auth") }));

serve({ fetch: app.fetch, port, hostname: "127.0.0.1" }, () => console.log(`Listening on ${authOptions.resource}`));
