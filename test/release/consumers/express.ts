import express from "express";
import { requireAuth } from "scopeward/express";

const [issuer = "", resource = ""] = process.argv.slice(2);
const app = express();

app.use("/mcp", requireAuth({ issuer, resource, scopes: ["tickets:read"] }));
app.post("/mcp", requireAuth({ issuer, resource }), (request, response) => {
  // @ts-expect-error The caller is typed.
  request.auth?.scopes satisfies number | undefined;
  response.json({ clientId: request.auth?.clientId });
});
app.listen(Number(new URL(resource).port), "127.0.0.1", () => console.log("listening"));
