import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CONNECTOR_LABEL } from "@scopeward/crds";
import { expect, it } from "vitest";
import { stringify } from "yaml";
import { send, toolCall } from "../harness/calls.ts";
import { connectSdk, startEverything } from "../harness/everything.ts";
import { allow, client, secret, server } from "../harness/manifests.ts";
import { Process, run, SCOPEWARD } from "../harness/process.ts";
import { reservePort, scratchFolder, untilTestEnds } from "../harness/scratch.ts";
import { CA_BUNDLE, issueCertificate } from "../harness/tls-front.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { KEY_HEADER } from "./vendor.ts";

const ns = "default";

it("serves remote servers from files, and applies an edit of a Secret with no restart", async () => {
  const teardown = untilTestEnds();
  const [folder, port] = [scratchFolder(teardown), await reservePort()];
  const { cert, key, ca } = await issueCertificate();
  const vendor = teardown.add(await RecordingUpstream.start({ cert, key }));
  const everything = await startEverything(port);
  teardown.defer(() => everything.stop());
  const resources = [
    server(ns, "plain", { upstream: { url: `http://127.0.0.1:${port}/mcp` } }),
    server(ns, "vendor", {
      upstream: { url: `https://localhost:${vendor.port}/mcp`, caBundle: CA_BUNDLE, headers: [KEY_HEADER] },
    }),
    { apiVersion: "v1", kind: "ConfigMap", metadata: { name: "vendor-ca" }, data: { "ca.crt": ca } },
    client(ns, "bot"),
    ...["plain", "vendor"].map((name) => allow(ns, name, "bot", "read")),
  ];
  const save = (token: string, labels: object = { [CONNECTOR_LABEL]: "true" }) => {
    const all = [...resources, { ...secret(ns, "vendor", { token }), metadata: { name: "vendor", labels } }];
    writeFileSync(join(folder, ".draft"), all.map((object) => stringify(object)).join("---\n"));
    renameSync(join(folder, ".draft"), join(folder, "all.yaml"));
  };
  save("first\n");
  const dev = new Process(SCOPEWARD, ["dev", "-f", "all.yaml", "--port", "0", "--json"], {}, folder);
  teardown.defer(() => dev.stop());
  const { issuer, servers, clients } = JSON.parse(await dev.line("stdout", /./));

  const { client: sdk } = await connectSdk(servers[0].url, { issuer, ...clients[0] });
  teardown.defer(() => sdk.close());
  expect((await sdk.listTools()).tools.map(({ name }) => name)).toEqual(["echo"]);
  expect(await sdk.callTool({ name: "echo", arguments: { message: "hi" } })).toMatchObject({
    content: [{ text: "Echo: hi" }],
  });

  const { stdout: token } = await run(SCOPEWARD, ["token", servers[1].url, "--client", "bot"], { cwd: folder });
  const call = async () => {
    vendor.reset();
    const { outcome } = await send(servers[1].url, { token: token.trim(), body: toolCall("echo") });
    return [outcome, vendor.seen[0]?.headers.authorization];
  };
  expect(await call()).toEqual(["200", "Bearer first"]);
  save("second");
  await expect.poll(call).toEqual(["200", "Bearer second"]);
  save("second", {});
  await expect.poll(call).toEqual(["503 upstream_secrets_invalid", undefined]);
  await dev.line("stderr", /spec\.upstream\.headers\[0\]\.secretRef: every call is refused.*has the label/);
  expect(dev.logs.filter(({ msg, server }) => msg === "listening" && server === "default/vendor")).toHaveLength(1);
});
