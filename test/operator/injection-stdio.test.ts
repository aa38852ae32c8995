import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { listen } from "@scopeward/core";
import { mcpToolServerKind } from "@scopeward/crds";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { changedLauncherFields, injectedLauncherOf } from "../../operator/src/pod-spec/injected-launcher.ts";
import { DIGEST_ANNOTATION, injectionDigest } from "../../operator/src/pod-spec/patch.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { pod, RESTRICTED, server } from "../harness/manifests.ts";
import { ROOT, run, SCOPEWARD } from "../harness/process.ts";
import { untilFileEnds, untilTestEnds } from "../harness/scratch.ts";

const SERVE = ["/.scopeward/bin/scopeward-launcher", "serve", "--socket", "/.scopeward/run/launcher.sock"];
const CONNECTOR = { apiKey: {}, env: "API_KEY" };

const stdio = (upstream: object = {}, more: object = {}) => ({
  upstream: { transport: "Stdio", ...upstream },
  ...more,
});
const parsed = (spec: object) => mcpToolServerKind.spec.parse(server("ns", "tools", spec).spec);
const container = (name: string, more: object = {}) => ({ name, image: name, securityContext: RESTRICTED, ...more });
const APP = container("app", { command: ["node"], args: ["server.js", "$(DIR)"] });
const OTHER = container("other", { command: ["other"] });

describe("the injection digest", () => {
  const template = {
    image: "image",
    feedUrl: "https://feed",
    feedCa: "ca",
    maxStalenessMs: 1000,
    approvalWaitMs: 30_000,
  };
  const digestOf = (spec: object) => injectionDigest({ ...server("ns", "tools"), spec: parsed(spec) }, template);

  it("of an HTTP server is that of release 0.1.0", () => {
    expect(digestOf({})).toBe("092e2d3f3cb23840");
  });

  it("of a stdio server changes with what is fixed in a pod, and with nothing else", () => {
    const specs = [
      {},
      stdio(),
      stdio({ command: ["a"] }),
      stdio({ container: "a" }),
      stdio({}, { connector: CONNECTOR }),
    ];
    expect(new Set(specs.map(digestOf)).size).toBe(specs.length);
    expect(digestOf(stdio({ processPer: "Pod", maxProcesses: 1, idleTimeout: "1m" }))).toBe(digestOf(stdio()));
  });
});

describe.skipIf(!HAS_KUBERNETES)("the webhook, for a stdio server,", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  let ns: string;
  beforeAll(async () => {
    cluster = await Installation.start(teardown);
  });
  beforeEach(async () => {
    ns = await cluster.namespace({ "pod-security.kubernetes.io/enforce": "restricted" });
  });

  let count = 0;
  const create = async (serverSpec: object, podSpec: object = { containers: [APP, OTHER] }) => {
    await cluster.api.apply(server(ns, "tools", serverSpec));
    return cluster.createPod(ns, `pod-${count++}`, "tools", podSpec);
  };
  const ourMounts = ({ volumeMounts = [] }) =>
    volumeMounts
      .filter(({ name }) => name.startsWith("scopeward"))
      .map(({ name, readOnly }) => `${name}${readOnly ? ":ro" : ""}`);
  const commandsOf = ({ spec }) => spec.containers.map((one) => [one.command, one.args, ourMounts(one)]);
  const WRAPPED_MOUNTS = ["scopeward-launcher:ro", "scopeward-launcher-socket"];

  it("wraps the first container's command, and shares the socket only with the sidecar", async () => {
    const injected = await create(stdio(), { initContainers: [container("setup")], containers: [APP, OTHER] });
    expect(commandsOf(injected)).toEqual([
      [[...SERVE, "--"], ["node", "server.js", "$(DIR)"], WRAPPED_MOUNTS],
      [["other"], undefined, []],
    ]);
    const { initContainers, containers } = injected.spec;
    expect(initContainers.map((one) => [one.name, ourMounts(one)])).toEqual([
      ["setup", []],
      ["scopeward-launcher", ["scopeward-launcher"]],
      ["scopeward-sidecar", ["scopeward-feed-token:ro", "scopeward-launcher-socket:ro"]],
    ]);
    expect(initContainers[2].env).toContainEqual({ name: "SCOPEWARD_LAUNCHER_SOCKET", value: SERVE[3] });
    expect(containers[0].lifecycle.preStop.httpGet.path).toBe("/drain");
  });

  it("takes the command, the container and the credential's variable from the server", async () => {
    const spec = stdio({ command: ["uvx", "--", "a b"], container: "app" }, { connector: CONNECTOR });
    expect(commandsOf(await create(spec, { containers: [OTHER, APP] }))).toEqual([
      [["other"], undefined, []],
      [[...SERVE, "--credential-variable", "API_KEY", "--"], ["uvx", "--", "a b"], WRAPPED_MOUNTS],
    ]);
  });

  it("gives the init container a user of its own in a pod that runs as root", async () => {
    ns = await cluster.namespace();
    const { spec } = await create(stdio(), { securityContext: { runAsUser: 0 }, containers: [APP] });
    expect(spec.initContainers[0].securityContext).toMatchObject({ runAsUser: 65532, runAsNonRoot: true });
  });

  it.each([
    ["the same server", stdio({ command: ["first"] })],
    ["another command", stdio({ command: ["second"] })],
    ["no command", stdio()],
    ["another container", stdio({ container: "other" })],
    ["an HTTP server", {}],
  ])("treats a copy of an injected pod as the original, for %s", async (_name, spec) => {
    const first = await create(stdio({ command: ["first"] }));
    const [copy, fresh] = [await create(spec, first.spec), await create(spec)];
    const namesOf = ({ spec }) => [...spec.initContainers, ...spec.volumes].map(({ name }) => name).sort();
    expect([commandsOf(copy), namesOf(copy), injectedLauncherOf(copy)]).toEqual([
      commandsOf(fresh),
      namesOf(fresh),
      injectedLauncherOf(fresh),
    ]);
  });

  it("wraps again a copy that has the annotations too, if its command was replaced", async () => {
    const { metadata, spec } = await create(stdio());
    const containers = [{ ...spec.containers[0], command: ["new"], args: undefined }];
    const copy = pod(ns, "copy", "tools", { ...spec, containers });
    const annotations = { [DIGEST_ANNOTATION]: metadata.annotations[DIGEST_ANNOTATION] };
    const created = await cluster.api.kubectl("create -o json -f -", [
      { ...copy, metadata: { ...copy.metadata, annotations } },
    ]);
    expect(commandsOf(JSON.parse(created))).toEqual([[[...SERVE, "--"], ["new"], WRAPPED_MOUNTS]]);
  });

  it("records what a pod was made with, which tells whether it needs a restart", async () => {
    const injected = injectedLauncherOf(await create(stdio()));
    const cases: [object, string[]][] = [
      [stdio({ maxProcesses: 1 }), []],
      [stdio({ command: ["node", "server.js", "$(DIR)"], container: "app" }), []],
      [stdio({ command: ["node"] }), ["upstream.command"]],
      [stdio({ container: "other" }, { connector: CONNECTOR }), ["upstream.container", "connector.env"]],
      [{}, ["upstream.transport"]],
    ];
    for (const [spec, fields] of cases) expect(changedLauncherFields(injected, parsed(spec))).toEqual(fields);
    const http = injectedLauncherOf(await create({}));
    expect([{}, stdio()].map((spec) => changedLauncherFields(http, parsed(spec)))).toEqual([
      [],
      ["upstream.transport"],
    ]);
  });

  const mounting = (name: string) => ({ volumeMounts: [{ name, mountPath: "/mine" }] });
  it.each([
    ["lacks the container", { container: "mcp" }, {}, /upstream.container is mcp, but the pod's containers are: app/],
    [
      "has no command",
      {},
      { containers: [container("app", { args: ["stdio"] })] },
      /app has no command.*ENTRYPOINT.*docker image inspect.* app and put .*spec.upstream.command/,
    ],
    ["shares its processes", {}, { shareProcessNamespace: true }, /shareProcessNamespace, so .* the sidecar's token/],
    ["has hostPID", {}, { hostPID: true }, /hostPID, so .* the sidecar's token/],
    [
      "mounts the socket in another container",
      {},
      { containers: [APP, container("other", mounting("scopeward-launcher-socket"))] },
      /the container other mounts scopeward-launcher-socket/,
    ],
    [
      "mounts the launcher in an init container",
      {},
      { initContainers: [container("setup", mounting("scopeward-launcher"))] },
      /the container setup mounts scopeward-launcher,/,
    ],
    [
      "mounts the launcher a second time",
      {},
      { containers: [{ ...APP, ...mounting("scopeward-launcher") }] },
      /the container app mounts scopeward-launcher,/,
    ],
    ["uses our name", {}, { containers: [APP, container("scopeward-launcher")] }, /scopeward-launcher is reserved/],
  ])("refuses a pod that %s", async (_name, upstream, spec, message) => {
    await create(stdio());
    await cluster.api.apply(server(ns, "tools", stdio(upstream)));
    const refused = pod(ns, "refused", "tools", { containers: [APP], ...spec });
    expect((await cluster.api.tryKubectl("create -f -", [refused])).stderr).toMatch(message);
    expect(await cluster.api.kubectl(`-n ${ns} get pod refused --ignore-not-found`)).toBe("");
  });

  it.each(["npx", "uvx"])("has an example for %s, which `check` and the API server accept", async (name) => {
    const file = join(ROOT, `deploy/stdio/${name}.yaml`);
    expect(await run(SCOPEWARD, ["check", "--strict", "-f", file])).toMatchObject({ code: 0 });
    expect(await cluster.api.tryKubectl(`-n ${ns} apply -f -`, readFileSync(file, "utf8"))).toMatchObject({
      code: 0,
      stderr: "",
    });
  });

  it("keeps its choice, and the other's edits, when a later webhook adds a first container and wraps the command", async () => {
    await create(stdio());
    const { "tls.crt": cert, "tls.key": key } = await cluster.secret("scopeward", "scopeward-webhook-tls");
    const later = createServer({ cert, key }, async (request, response) => {
      const { apiVersion, kind, request: review } = await json(request);
      const { command, args } = review.object.spec.containers[0];
      const patch = [
        { op: "replace", path: "/spec/containers/0/command", value: ["vault-env"] },
        { op: "replace", path: "/spec/containers/0/args", value: [...command, ...args] },
        { op: "add", path: "/spec/containers/0", value: container("mesh") },
      ];
      const answer = { uid: review.uid, allowed: true, patchType: "JSONPatch", patch: btoa(JSON.stringify(patch)) };
      response.end(JSON.stringify({ apiVersion, kind, response: answer }));
    });
    const port = await listen(later, { host: "127.0.0.1", port: 0 }, "a test");
    untilTestEnds().defer(async () => {
      await cluster.api.kubectl("delete mutatingwebhookconfiguration zz-later");
      later.close().closeAllConnections();
    });
    const { webhooks, apiVersion, kind } = await cluster.api.get("mutatingwebhookconfiguration scopeward");
    const clientConfig = { ...webhooks[0].clientConfig, url: `https://127.0.0.1:${port}` };
    const webhook = { ...webhooks[0], name: "later.example.com", reinvocationPolicy: "Never", clientConfig };
    await cluster.api.apply({ apiVersion, kind, metadata: { name: "zz-later" }, webhooks: [webhook] });
    await expect
      .poll(async () => commandsOf(await create(stdio(), { containers: [APP] })))
      .toEqual([
        [undefined, undefined, []],
        [["vault-env"], [...SERVE, "--", "node", "server.js", "$(DIR)"], WRAPPED_MOUNTS],
      ]);
  });
});
