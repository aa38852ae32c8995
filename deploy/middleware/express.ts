// Run: node express.ts
import { toNodeHandler } from "@modelcontextprotocol/node";
import express from "express";
import { requireAuth } from "scopeward/express";
import { authOptions, mcp, port } from "./notes.ts";

const app = express();
const handle = toNodeHandler(mcp);

// A route that comes before the middleware needs no token.
app.get("/healthz", (_request, response) => response.send("ok"));
app.use(requireAuth(authOptions));
app.all("/mcp", (request, response) => handle(request, response));

app.listen(port, "127.0.0.1", (error) => {
  if (error) throw error;
  console.log(`Listening on ${authOptions.resource}`);
});
