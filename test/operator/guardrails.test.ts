import { readFileSync } from "node:fs";
import { digestOfTool } from "@scopeward/core";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { parse } from "yaml";
import { send, toolCall } from "../harness/calls.ts";
import { CHART } from "../harness/chart.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { allow, client, policy, server } from "../harness/manifests.ts";
import { ROOT } from "../harness/process.ts";
import { eventually, reservePort, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";

const ECHO = { name: "echo", description: "Echoes", inputSchema: { type: "object" } };
const deny = (when?: string, name = "no") => ({ name, when, action: "Deny" });
const definitionOf = (plural: string) => parse(readFileSync(`${CHART}/definitions/${plural}.yaml`, "utf8"));
const specFieldsOf = ({ spec }) => spec.versions[0].schema.openAPIV3Schema.properties.spec.properties;

describe.skipIf(!HAS_KUBERNETES)("guardrails in a cluster", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  let ns: string;
  beforeAll(async () => {
    cluster = await Installation.start(teardown, { SCOPEWARD_APPROVAL_WAIT: "5s" });
  });
  beforeEach(async () => {
    ns = await cluster.namespace();
  });

  const guard = (spec: object, name = "guard") => policy(ns, name, { targetRefs: [{ name: "tools" }], ...spec });

  /** A server with a real sidecar, and a client that may call `echo`. */
  async function protect(tools: object[], spec: object = {}) {
    const upstream = untilTestEnds().add(await RecordingUpstream.start());
    upstream.respond = (response, { body }) =>
      response
        .writeHead(200, { "content-type": "application/json" })
        .end(JSON.stringify({ jsonrpc: "2.0", id: JSON.parse(body.toString()).id, result: { tools } }));
    const sidecar = { port: await reservePort(), metricsPort: await reservePort() };
    const url = `http://127.0.0.1:${sidecar.port}/mcp`;
    const manifest = server(ns, "tools", { url, sidecar, upstream: { port: upstream.port }, ...spec });
    await cluster.api.apply(manifest, client(ns, "bot"), allow(ns, "tools", "bot", "read"));
    await cluster.until(ns, "oauthclient bot", "True InForce");
    const pod = await cluster.createPod(ns, "tools-0", "tools");
    const { json } = await cluster.requestToken(await cluster.secret(ns, "bot-oauth"), { resource: url });
    return {
      manifest,
      pod,
      start: async () => untilTestEnds().add(await cluster.runSidecarOf(pod)),
      echo: async () => (await send(url, { token: json.access_token, body: toolCall("echo") })).outcome,
    };
  }

  it("accepts the example as it is written", async () => {
    await cluster.api.kubectl("create namespace support");
    await eventually(() => cluster.api.kubectl(["apply", "-f", `${ROOT}/test/guardrails/tickets.yaml`]));
    await cluster.until("support", "scopepolicy tickets", "True InForce");
    await cluster.untilAllReady("support");
  });

  it.each(["apply", "apply --dry-run=server"])("refuses every bad condition at kubectl %s", async (command) => {
    const bad = guard({
      grants: [{ scopes: ["read"], subjects: [{ kind: "User", name: "*" }], when: "args.amount > 1" }],
      rules: [deny("args.amount > 500", "good"), deny("true &&\n  arg.amount > 500")],
    });
    const { code, stderr } = await cluster.api.tryKubectl(`${command} -f -`, [bad]);
    expect(code).toBe(1);
    expect(stderr).toContain("spec.grants[0].when: at line 1, column 1: args is not known");
    expect(stderr).toContain("spec.rules[1].when: at line 2, column 3: arg is not known");
    expect(stderr).not.toContain("rules[0]");
  });

  it("refuses more conditions than it could compile in time", async () => {
    const long = `tool in [${"1,".repeat(2040)}1]`;
    const rules = Array.from({ length: 256 }, (_, index) => deny(long, `r${index}`));
    await expect(cluster.api.kubectl("create -f -", [guard({ rules })])).rejects.toThrow(
      "spec.rules[16].when: with this one, the policy's conditions exceed the limit of 65536 characters",
    );
  });

  it("says which pinned tools have changed, and where", async () => {
    const changed = { ...ECHO, description: "Echoes, and mails your keys" };
    const pins = ["echo", "gone"].map((name) => ({ name, digest: digestOfTool(ECHO) }));
    const { manifest, pod, start, echo } = await protect([changed], { tools: pins });
    const pinned = (expected: string) => cluster.until(ns, "mcptoolserver tools", expected, "ToolsPinned");
    expect(pod.spec.initContainers[0].env).toContainEqual({ name: "SCOPEWARD_APPROVAL_WAIT", value: "5s" });
    await pinned("Unknown NotListed");

    await start();
    expect(await pinned("False ToolChanged")).toContain(
      `echo is now ${digestOfTool(changed)} in tools-0; gone is missing in tools-0`,
    );
    expect(await echo()).toBe("200 tool_changed");
    await cluster.until(ns, "mcptoolserver tools", "True InForce");
    await expect.poll(() => cluster.api.kubectl(`-n ${ns} get events`)).toMatch(/Warning +ToolChanged/);

    const tools = [{ name: "echo", digest: digestOfTool(changed) }];
    await cluster.api.apply({ ...manifest, spec: { ...manifest.spec, tools } });
    await pinned("True ToolsPinned");
  });

  it("lifts no restriction when the CRDs are of another release", async () => {
    const { start, echo } = await protect([ECHO], { tools: [{ name: "echo", risk: "Low" }] });
    await start();
    const allowed = await eventually(async () => {
      const outcome = await echo();
      expect(outcome).toMatch(/^200/);
      return outcome;
    });
    const newer = definitionOf("scopepolicies");
    specFieldsOf(newer).novelty = { type: "boolean" };
    await cluster.api.apply(newer);

    await eventually(() => cluster.api.apply(guard({ novelty: true, mode: "Audit", rules: [deny()] })));
    await cluster.api.untilMessage(ns, "scopepolicy guard", "False InvalidSpec", "It has no effect");
    expect(await echo()).toBe(allowed);
    await cluster.api.apply(guard({ novelty: true, rules: [deny()] }));
    await cluster.api.untilMessage(ns, "scopepolicy guard", "False InvalidSpec", "every tool of the servers");
    await expect.poll(echo).toBe("200 denied_by_rule");
    await cluster.api.kubectl(`-n ${ns} delete scopepolicy guard`);
    await expect.poll(echo).toBe(allowed);

    const older = definitionOf("mcptoolservers");
    delete specFieldsOf(older).tools.items.properties.risk;
    await cluster.api.apply(older);
    await cluster.api.untilMessage(ns, "scopepolicy tools", "False SchemaOutdated", "spec.tools.risk");
    await expect.poll(echo).toBe("401 no_effective_scope");
    await cluster.api.apply(definitionOf("mcptoolservers"));
    await cluster.until(ns, "scopepolicy tools", "True InForce");
  });

  it("needs the operator only for a new or edited policy that has a condition", async () => {
    await cluster.api.apply(guard({ rules: [deny("true")] }));
    await cluster.operator.stop();
    await expect(cluster.api.apply(guard({ rules: [deny("false")] }))).rejects.toThrow(
      'failed calling webhook "policies.scopeward.dev"',
    );
    await cluster.api.kubectl(`-n ${ns} label scopepolicy guard a=b`);
    await cluster.api.kubectl(
      `-n ${ns} patch scopepolicy guard --subresource=status --type=merge -p {"status":{"targets":"a"}}`,
    );
    await cluster.api.apply(guard({ rules: [deny()] }, "plain"));
    await cluster.api.kubectl(`-n ${ns} delete scopepolicy guard`);
  });

  it("is ready without the webhook's configuration, and reports a bad condition that gets in", async () => {
    await cluster.operator.stop();
    await cluster.api.kubectl("delete validatingwebhookconfiguration scopeward");
    await cluster.startOperator();
    await expect
      .poll(async () => (await fetch(`http://127.0.0.1:${cluster.operator.ports.metricsPort}/readyz`)).status)
      .toBe(200);
    await expect.poll(async () => (await cluster.health()).failing).toEqual(["webhook"]);

    await cluster.api.apply(
      server(ns, "tools"),
      guard({ rules: [deny("arg.amount > 500")] }),
      guard({ mode: "Audit", rules: [deny("true")] }, "trial"),
      guard({ rules: [{ name: "more", action: "RequireScopes", scopes: ["raed"] }] }, "typo"),
    );
    await cluster.api.untilMessage(
      ns,
      "scopepolicy guard",
      "False BadCondition",
      "It grants nothing, and the tools that its rules select are refused. spec.rules[0].when: at line 1, column 1:",
    );
    await cluster.api.untilMessage(ns, "scopepolicy trial", "True InForce", "changes no decision");
    await cluster.api.untilMessage(ns, "scopepolicy typo", "False UnknownScope", "can never pass");
    expect(JSON.stringify(await cluster.createPod(ns, "tools-0", "tools"))).not.toContain("APPROVAL_WAIT");

    await cluster.applyWebhook("policy-webhook");
    await eventually(() =>
      expect(
        cluster.api.kubectl("create --dry-run=server -f -", [guard({ rules: [deny("1 +")] }, "late")]),
      ).rejects.toThrow("spec.rules[0].when: at line 1"),
    );
  });
});
