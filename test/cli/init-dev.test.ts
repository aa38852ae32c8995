import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { expect, it } from "vitest";
import { generateManifests } from "../../cli/src/commands/init/command.ts";
import { scripted } from "../guardrails/scripted-server.ts";
import { postForm, send, toolCall } from "../harness/calls.ts";
import { client } from "../harness/manifests.ts";
import { Process, ROOT, SCOPEWARD } from "../harness/process.ts";
import { createDatabase, reservePort, scratchFolder, untilTestEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { fileWith } from "./tickets.ts";

const FILESYSTEM = join(ROOT, "test/node_modules/@modelcontextprotocol/server-filesystem/dist/index.js");
const SECRET = {
  apiVersion: "v1",
  kind: "Secret",
  metadata: { name: "vendor-upstream", labels: { "scopeward.dev/connector": "true" } },
  stringData: { authorization: "s3cret" },
};

const withGrant = ({ yaml }: { yaml: string }) =>
  yaml.replace(/^ {2}# (?=grants| )/gm, "  ").replace("kind: Group, name: my-team", "kind: OAuthClient, name: bot");

it("writes a pinned stdio server and a pinned remote one that work under dev", async () => {
  const teardown = untilTestEnds();
  const folder = scratchFolder(teardown);
  writeFileSync(join(folder, "a.txt"), "hello");
  const vendor = teardown.add(await RecordingUpstream.start());
  vendor.respond = scripted([{ name: "get", annotations: { readOnlyHint: true } }], {});
  const header = ["Authorization: Bearer s3cret"];
  const drafts = await Promise.all([
    generateManifests([process.execPath, FILESYSTEM, folder], { name: "files", pin: true, image: "node:24-slim" }),
    generateManifests(`http://127.0.0.1:${vendor.port}/mcp?team=7`, {
      name: "vendor",
      pin: true,
      remote: true,
      header,
    }),
  ]);
  const file = fileWith(...drafts.map(withGrant), SECRET, client("default", "bot"));
  const args = ["dev", "-f", file, "--port", String(await reservePort()), "--json"];
  const dev = new Process(SCOPEWARD, args, { DATABASE_URL: await createDatabase() }, scratchFolder(teardown));
  teardown.defer(() => dev.stop());
  const { issuer, servers, clients } = JSON.parse(await dev.line("stdout", /./));
  const credentials = { client_id: clients[0].clientId, client_secret: clients[0].clientSecret };
  const tokenFor = async (resource: string) =>
    (await postForm(`${issuer}/token`, { grant_type: "client_credentials", resource, ...credentials })).json
      .access_token;

  const headers = { authorization: `Bearer ${await tokenFor(servers[0].url)}` };
  const mcp = new Client({ name: "test", version: "1" });
  await mcp.connect(new StreamableHTTPClientTransport(new URL(servers[0].url), { requestInit: { headers } }));
  teardown.defer(() => mcp.close());
  const read = await mcp.callTool({ name: "read_text_file", arguments: { path: join(folder, "a.txt") } });
  expect(read.content).toMatchObject([{ text: "hello" }]);
  await expect(mcp.callTool({ name: "write_file" })).rejects.toMatchObject({ data: { reason: "not_granted" } });

  const { outcome } = await send(servers[1].url, { token: await tokenFor(servers[1].url), body: toolCall("get") });
  expect([outcome, vendor.seen.find(({ body }) => body.includes("tools/call"))]).toMatchObject([
    "200",
    { url: "/mcp?team=7", headers: { authorization: "Bearer s3cret" } },
  ]);
});
