import { randomBytes, randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { digestOfTool } from "@scopeward/core";
import { beforeAll, describe, expect, it } from "vitest";
import { parseAllDocuments } from "yaml";
import { startLauncher } from "../../cli/src/commands/dev/launcher/launcher.ts";
import { METRICS_BY_COMPONENT } from "../../tools/monitoring/registries.ts";
import { App, CALLBACK, discover } from "../harness/app.ts";
import { answer, JSON_TYPE, rpc, send, toolCall } from "../harness/calls.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { allow, client, policy, server } from "../harness/manifests.ts";
import { ROOT } from "../harness/process.ts";
import { HAS_PROMETHEUS } from "../harness/programs.ts";
import { eventually, reservePort, scratchFolder, untilFileEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { Visitor } from "../harness/visitor.ts";
import { type Pod, Prometheus } from "./prometheus.ts";
import { DASHBOARD } from "./shipped.ts";

const ECHO = { name: "echo", description: "Echoes", inputSchema: { type: "object" } };
const SLOWLY = { interval: 250 };

/** A pod of a shipped Deployment. */
function podOf(manifest: string): Pod {
  const { metadata, spec } = parseAllDocuments(readFileSync(join(ROOT, `deploy/manifests/${manifest}.yaml`), "utf8"))
    .map((document) => document.toJS())
    .find(({ kind }) => kind === "Deployment");
  return {
    ...spec.template,
    metadata: { ...spec.template.metadata, namespace: metadata.namespace, name: `${metadata.name}-0` },
  };
}

const sidecarPortsOf = ({ spec }) =>
  Object.fromEntries(spec.initContainers.at(-1).ports.map(({ name, containerPort }) => [name, containerPort]));

describe.skipIf(!HAS_KUBERNETES || !HAS_PROMETHEUS)("a real Prometheus", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  let prometheus: Prometheus;
  let ns: string;
  let url: string;
  let token: string;
  let stdio: Awaited<ReturnType<typeof runStdioServer>>;

  const call = async (body: object, as = token) => (await send(url, { token: as, body })).outcome;
  const dryRunPolicy = (name: string) =>
    policy(ns, "trial", {
      targetRefs: [{ name: "tools" }],
      mode: "Audit",
      rules: [{ name, when: "true", action: "Deny" }],
    });

  async function startAuthWithPeopleAndWebhook(): Promise<void> {
    const receiver = teardown.add(await RecordingUpstream.start());
    receiver.replyWith({}, "", 204);
    const secret = `whsec_${randomBytes(32).toString("base64")}`;
    await cluster.auth.stop("SIGKILL");
    await cluster.startAuth({
      SCOPEWARD_LOCAL_USERS: "lee:lee's password",
      SCOPEWARD_WEBHOOKS: JSON.stringify([
        { name: "siem", url: `http://127.0.0.1:${receiver.port}/`, secret, events: ["*"] },
      ]),
    });
  }

  async function declareServer(): Promise<void> {
    const upstream = teardown.add(await RecordingUpstream.start());
    upstream.respond = (response, { body }) =>
      body.includes('"crash"')
        ? response.writeHead(500).end()
        : response.writeHead(200, JSON_TYPE).end(answer({ tools: [ECHO] }, JSON.parse(body.toString() || "{}").id));
    const sidecar = { port: await reservePort(), metricsPort: await reservePort() };
    ns = await cluster.namespace();
    url = `http://127.0.0.1:${sidecar.port}/mcp`;
    const subjects = [
      { kind: "OAuthClient", name: "bot" },
      { kind: "User", name: "lee" },
    ];
    await cluster.api.apply(
      server(ns, "tools", {
        url,
        sidecar,
        upstream: { port: upstream.port },
        routes: [{ pathPrefix: "/assets/", public: true }],
        scopes: [{ name: "use", tools: ["echo", "crash", "refund", "search_*"] }],
        tools: [{ name: "echo", digest: digestOfTool(ECHO) }],
      }),
      client(ns, "bot"),
      client(ns, "app", { grantTypes: undefined, authentication: undefined, redirectUris: [CALLBACK] }),
      policy(ns, "tools", {
        targetRefs: [{ name: "tools" }],
        grants: [{ scopes: ["use"], subjects }],
        rules: [{ name: "ask", tools: ["refund"], action: "RequireApproval" }],
      }),
      dryRunPolicy("first"),
    );
  }

  /** A stdio server whose program ends as soon as it is sent anything. Resolves to its pod and its URL. */
  async function runStdioServer() {
    const sidecar = { port: await reservePort(), metricsPort: await reservePort() };
    const url = `http://127.0.0.1:${sidecar.port}/mcp`;
    const command = ["head", "-n", "1"];
    await cluster.api.apply(
      server(ns, "program", { url, sidecar, upstream: { transport: "Stdio", command } }),
      allow(ns, "program", "bot", "read"),
    );
    const pod = await cluster.createPod(ns, "program-0", "program");
    const socketPath = join(scratchFolder(teardown), "launcher.sock");
    teardown.add(
      await startLauncher({ socketPath, command, environment: { PATH: process.env.PATH }, log: console.error }),
    );
    await cluster.runSidecarOf(pod, { SCOPEWARD_LAUNCHER_SOCKET: socketPath });
    return { pod, url };
  }

  beforeAll(async () => {
    [cluster, prometheus] = await Promise.all([
      Installation.start(teardown, { SCOPEWARD_APPROVAL_WAIT: "0s" }),
      Prometheus.start(teardown),
    ]);
    await Promise.all([declareServer(), startAuthWithPeopleAndWebhook()]);
    const pod = await cluster.createPod(ns, "tools-0", "tools");
    stdio = await runStdioServer();
    const { auth, operator } = cluster;
    prometheus.discover(
      [podOf("auth-server"), { public: auth.ports.port, feed: auth.ports.feedPort, metrics: auth.ports.metricsPort }],
      [podOf("operator"), { webhook: operator.ports.webhookPort, metrics: operator.ports.metricsPort }],
      [pod, sidecarPortsOf(pod)],
      [stdio.pod, sidecarPortsOf(stdio.pod)],
    );
    await cluster.runSidecarOf(pod);
    // Nothing blocks a loopback address, so the server is reported as not isolated.
    await cluster.markSidecarRunning(ns, "tools-0", { podIP: "127.0.0.1" });
    await cluster.untilAllReady(ns);
    token = (await cluster.requestToken(await cluster.secret(ns, "bot-oauth"), { resource: url })).json.access_token;
    await eventually(async () => expect(await prometheus.sum("up")).toBe(4));
    await eventually(async () => expect(await call(toolCall("echo"))).toBe("200"));
  });

  /** A person signs in and asks for an approval, and then their app uses its code again, which is an anomaly. */
  async function signInAndReplayCode(): Promise<void> {
    const app = new App(await discover(cluster.issuer), { client_id: `app.${ns}` }, url);
    const flow = await app.begin();
    const visitor = new Visitor(cluster.issuer);
    await visitor.open(flow.url);
    await visitor.press("Sign in", { username: "lee", password: "lee's password" });
    const callback = (await visitor.press("Allow")).url;
    const { access_token } = await flow.finish(callback);
    expect(await call(toolCall("refund"), access_token)).toBe("200 approval_required");
    expect((await app.post(flow.formOf(callback))).outcome).toMatch(/^400 invalid_grant: The code has been used/);
  }

  it("scrapes the metrics port of all three, with the labels that the rules need", async () => {
    const labels = (await prometheus.query("max without (job, instance) (up)")).map((sample) => sample.labels);
    expect(labels.toSorted((a, b) => a.pod.localeCompare(b.pod))).toEqual([
      { scopeward_component: "sidecar", namespace: ns, pod: "program-0", server: `${ns}/program` },
      { scopeward_component: "auth", namespace: "scopeward", pod: "scopeward-auth-0" },
      { scopeward_component: "operator", namespace: "scopeward", pod: "scopeward-operator-0" },
      { scopeward_component: "sidecar", namespace: ns, pod: "tools-0", server: `${ns}/tools` },
    ]);
  });

  describe("after traffic of every kind", () => {
    beforeAll(async () => {
      await cluster.api.apply(dryRunPolicy("second"));
      await cluster.untilAllReady(ns);
      await signInAndReplayCode();
      const outcomes = await Promise.all(["echo", "purge", "crash"].map((tool) => call(toolCall(tool))));
      expect(outcomes).toEqual(["200", "200 not_granted", "502 upstream_failed"]);
      expect((await send(new URL("/assets/logo", url).href, {})).status).toBe(200);
      const { json } = await cluster.requestToken(await cluster.secret(ns, "bot-oauth"), { resource: stdio.url });
      const hello = { protocolVersion: "2025-06-18", capabilities: {}, clientInfo: { name: "a", version: "1" } };
      const { text } = await send(stdio.url, { token: json.access_token, body: rpc("initialize", hello) });
      expect(text).toContain("process_exited");
    });

    it("has data for every query of the dashboard", async () => {
      const queries = DASHBOARD.panels.flatMap(({ title, targets = [] }) =>
        targets.map((target) => ({ title, ...target })),
      );
      const [, series, label] = /^label_values\((.+), (\w+)\)$/.exec(DASHBOARD.templating.list[1].query);
      const chosen = (await prometheus.query(series)).map(({ labels }) => labels[label]).sort();
      expect([chosen, queries.length > 0]).toEqual([[`${ns}/program`, `${ns}/tools`], true]);

      /** A quantile of nothing is NaN, and a legend with a label that is not there is blank. */
      const hasData = async ({ expr, legendFormat }) => {
        const samples = await prometheus.query(
          expr.replaceAll("$server", chosen.join("|")).replace(/\$__(rate_interval|range)/g, "5m"),
        );
        const legend: string[] = legendFormat.match(/(?<=\{\{)\w+/g) ?? [];
        return samples.some(({ labels, value }) => Number.isFinite(value) && legend.every((name) => name in labels));
      };
      let empty = queries;
      const stillEmpty = async () => {
        const found = await Promise.all(empty.map(hasData));
        empty = empty.filter((_, index) => !found[index]);
        return empty.map(({ title, expr }) => `${title}: ${expr}`);
      };
      await expect.poll(stillEmpty, SLOWLY).toEqual([]);
    });

    it("has every metric of the reference, from its own process", async () => {
      const expected = Object.entries(METRICS_BY_COMPONENT).flatMap(([component, metrics]) =>
        metrics.map(({ name, type }) => `${component} ${name}${type === "histogram" ? "_count" : ""}`),
      );
      const missing = async () => {
        const samples = await prometheus.query('{__name__=~"scopeward_.+"}');
        const scraped = samples.map(({ labels }) => `${labels.scopeward_component} ${labels.__name__}`);
        return expected.filter((name) => !scraped.includes(name));
      };
      await expect.poll(missing, SLOWLY).toEqual([]);
    });

    it("raises the alerts for the two things that are wrong, and no other", async () => {
      const alerts = async () =>
        (await prometheus.query("ALERTS"))
          .map(({ labels }) => `${labels.alertname} ${labels.alertstate} ${labels.kind ?? labels.server}`)
          .sort();
      await expect
        .poll(alerts, SLOWLY)
        .toEqual(["ScopewardAnomalyRaised firing code_replayed", `ScopewardServerNotIsolated pending ${ns}/tools`]);
    });
  });

  it("gets no series from 10,000 invented tool names", async () => {
    const others = (decision: string) =>
      prometheus.sum(`scopeward_sidecar_tool_calls_total{tool="(other)",decision="${decision}"}`);
    const stored = () => prometheus.sum("scopeward_auth_audit_events_total");
    const counts = async () => ({ allowed: await others("allowed"), refused: await others("refused") });

    /**
     * Calls random tool names, half of which match a scope's pattern. Resolves to all series, once the sidecar and the
     * auth server have counted the calls.
     */
    async function callRandomTools(singles: number, batches: number): Promise<string[]> {
      const before = await counts();
      const storedBefore = await stored();
      const half = singles + 100 * batches;
      for (const [prefix, outcome] of [
        ["search_", "200"],
        ["", "200 not_granted"],
      ]) {
        const one = (id: number) => toolCall(prefix + randomUUID(), id);
        for (let sent = 0; sent < singles; sent++) expect(await call(one(1))).toBe(outcome);
        for (let sent = 0; sent < batches; sent++)
          expect(await call(Array.from({ length: 100 }, (_, id) => one(id)))).toBe(outcome);
      }
      await expect.poll(counts, SLOWLY).toEqual({ allowed: before.allowed + half, refused: before.refused + half });
      await expect.poll(stored, SLOWLY).toBeGreaterThanOrEqual(storedBefore + 2 * half);
      const samples = await prometheus.query('{__name__=~"scopeward_(sidecar|auth)_.+"}');
      return samples.map(({ labels }) => JSON.stringify(labels)).sort();
    }

    // The first call of each shape may create a series.
    const series = await callRandomTools(1, 1);
    expect(await callRandomTools(100, 49)).toEqual(series);
  });
});
