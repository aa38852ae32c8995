import { serverDocumentOf } from "@scopeward/core";
import { mcpToolServerKind } from "@scopeward/crds";
import { beforeAll, beforeEach, expect, it } from "vitest";
import { ProtectedServer } from "../../sidecar/src/control-plane/protected-server.ts";
import { toolCall } from "../harness/calls.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

const CHROME = "chrome-extension://abcdefghijklmnopabcdefghijklmnop";
const SAFARI = "safari-web-extension://3E1B6C5A-7F0D-4C2B-9A11-5D2E8F4A6B70";
const PAGE = "https://app.example";
const APPS = [
  CHROME,
  SAFARI,
  "moz-extension://0c9a7f1e-52b3-4d6a-8e47-1f2a3b4c5d6e",
  "vscode-webview://1a2b3c4d5e6f",
  "vscode-file://vscode-app",
  "tauri://localhost",
  "app://notes.example",
];

const teardown = untilFileEnds();
let stack: Stack;
let token: string;
beforeAll(async () => {
  stack = await Stack.withSidecar(teardown);
  await stack.enforce({ allowedOrigins: [...APPS, PAGE] });
  token = await stack.token("reader");
});
beforeEach(() => stack.upstream.reset());

async function outcomesFrom(origin: string): Promise<unknown[]> {
  const answers = [
    await stack.send({ method: "OPTIONS", headers: { origin, "access-control-request-method": "POST" } }),
    await stack.send({ token, body: toolCall("get_ticket"), headers: { origin } }),
  ];
  return answers.flatMap(({ outcome, headers }) => [outcome, headers["access-control-allow-origin"]]);
}

const specWith = (allowedOrigins: string[]) => ({ upstream: { port: 3000 }, allowedOrigins });
const documentWith = (allowedOrigins: string[]) =>
  serverDocumentOf(
    { metadata: { namespace: "a", name: "b" }, spec: mcpToolServerKind.spec.parse(specWith(allowedOrigins)) },
    [],
  );

it.each([...APPS, SAFARI.toLowerCase(), PAGE])("allows the listed origin %s", async (origin) => {
  expect(await outcomesFrom(origin)).toEqual(["204", origin, "200", origin]);
  expect(stack.upstream.seen).toHaveLength(1);
});

it.each([
  "null",
  "chrome-extension://ponmlkjihgfedcbaponmlkjihgfedcba",
  `${CHROME}a`,
  `${CHROME}/`,
  `${CHROME}:443`,
  CHROME.replace("chrome", "moz"),
  "chrome-extension://",
  "http://localhost",
  "file://",
])("refuses the origin %s", async (origin) => {
  const refused = ["403 origin_not_allowed", undefined];
  expect(await outcomesFrom(origin)).toEqual([...refused, ...refused]);
  expect(stack.upstream.seen).toEqual([]);
});

it("sends a 0.1.0 sidecar a document that it can load, and from which it allows no app and no null origin", () => {
  const document = documentWith([...APPS, PAGE]);
  expect(Object.keys(document)).toEqual(Object.keys(documentWith([PAGE])));
  // This is how that release reads the list.
  expect(document.allowedOrigins.flatMap((allowed) => URL.parse(allowed)?.origin ?? [])).toEqual([PAGE]);
});

it("allows no null origin, whatever the document lists", () => {
  const document = { ...documentWith([]), allowedOrigins: ["null", "app null", "file:///", "data:,a", CHROME] };
  expect(new ProtectedServer(document, stack.issuer).allowedOrigins.has("null")).toBe(false);
});

it.each([
  "null",
  "*",
  "chrome-extension://*",
  `${CHROME}/`,
  "file://",
  "file://host",
  "javascript://a",
  "wss://a.example",
])("does not let a resource list %s", (origin) => {
  expect(mcpToolServerKind.spec.safeParse(specWith([origin])).error?.issues[0].path).toEqual(["allowedOrigins", 0]);
});
