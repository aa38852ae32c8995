import * as fc from "fast-check";
import { expect, it } from "vitest";
import { ServerUrl } from "./server-url.ts";

it("normalizes its key like an audience, and does not treat encoded braces as a parameter", () => {
  expect(new ServerUrl("HTTPS://App.Example:443/mcp/{workspace}/").key).toBe("https://app.example/mcp/{}");
  expect(
    new ServerUrl("https://app.example/mcp/%7Bworkspace%7D").paramsOf("https://app.example/mcp/a"),
  ).toBeUndefined();
});

it("overlaps another URL exactly when some audience matches both", async () => {
  const urlOf = (segments: string[]) =>
    `https://x.example/${segments.map((one, at) => (one === "*" ? `{p${at}}` : one)).join("/")}`;
  const url = fc
    .array(fc.constantFrom("a", "b", ".c", "*"), { minLength: 1, maxLength: 3 })
    .map((segments) => new ServerUrl(urlOf(segments)));
  const longer = (paths: string[][]) => paths.flatMap((path) => ["a", "b", ".c"].map((segment) => [...path, segment]));
  const audiences = [longer([[]]), longer(longer([[]])), longer(longer(longer([[]])))].flat().map(urlOf);
  await fc.assert(
    fc.asyncProperty(url, url, async (one, other) => {
      expect(one.overlaps(other)).toBe(
        audiences.some((audience) => one.paramsOf(audience) && other.paramsOf(audience)),
      );
    }),
  );
});

it.each([
  ["/mcp/acme/{x}", "/mcp/{w}", true],
  ["/{w}/notes", "/{w}/tickets", true],
  ["/mcp", "/mcp/{w}", true],
  ["/mcp/{w}", "/mcp/acme/tools", false],
  ["/mcp/acme/tools", "/mcp/{w}", false],
  ["/notes/{w}", "/tickets/{w}", false],
  ["/{w}", "/mcp", false],
])("whether a route for %s takes calls for %s is %s", (one, other, expected) => {
  const [a, b] = [one, other].map((path) => new ServerUrl(`https://app.example${path}`));
  expect(a.capturesCallsFor(b)).toBe(expected);
});
