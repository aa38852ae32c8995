import { expect, it } from "vitest";
import { RouteTable } from "./routes.ts";

it.each([
  ["/api", "https://a.example/mcp", "/api/mcp", false],
  ["/API/", "https://a.example/mcp", "/%61pi", false],
  ["/api/files", "https://a.example/mcp", "/api/", false],
  ["/team", "https://a.example/team/mcp", "/mcp", false],
  ["/files", "https://a.example/w/{workspace}", "/mcp", false],
  ["/mcp-files", "https://a.example/mcp", "/mcp", true],
  ["/team/files", "https://a.example/team", "/mcp", true],
  ["/files", "https://a.example/", "/", true],
])("given the route %s, the URL %s and upstream.path %s, opens it: %s", (pathPrefix, url, upstreamPath, isOpen) => {
  const route = { pathPrefix };
  expect(new RouteTable([route], url, upstreamPath).match(pathPrefix)).toBe(isOpen ? route : "not_found");
});

it("closes two spellings of one prefix that need different scopes", () => {
  const table = new RouteTable([{ pathPrefix: "/a" }, { pathPrefix: "/A/", scope: "s" }], "https://a.example", "/mcp");
  expect([table.match("/a/x"), table.match("/A/x")]).toEqual(["ambiguous_path", "ambiguous_path"]);
});
