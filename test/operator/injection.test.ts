import { createServer } from "node:https";
import { json } from "node:stream/consumers";
import { listen } from "@scopeward/core";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { pod, RESTRICTED, server } from "../harness/manifests.ts";
import { eventually, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";

describe.skipIf(!HAS_KUBERNETES)("the webhook", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  let ns: string;
  beforeAll(async () => {
    cluster = await Installation.start(teardown);
  });
  beforeEach(async () => {
    ns = await cluster.namespace();
    await cluster.api.apply(server(ns, "tools"));
    await cluster.createPod(ns, "first", "tools");
  });

  const tryCreate = (manifest: object) => cluster.api.tryKubectl("create -o json -f -", [manifest]);
  const app = (more: object) => ({ containers: [{ name: "app", image: "app", ...more }] });

  it("adds a native sidecar that passes the restricted level, and leaves all else as it was", async () => {
    const restricted = await cluster.namespace({ "pod-security.kubernetes.io/enforce": "restricted" });
    const resources = { requests: { cpu: "50m" }, limits: { cpu: 1, memory: "1Gi" } };
    await cluster.api.apply(server(restricted, "tools", { sidecar: { resources } }));
    const own = {
      initContainers: [{ name: "helper", image: "helper", restartPolicy: "Always", securityContext: RESTRICTED }],
      volumes: [{ name: "scratch", emptyDir: {} }],
      hostUsers: false,
    };
    const plain = JSON.parse((await tryCreate(pod(restricted, "plain", undefined, own))).stdout);
    const { spec } = await cluster.createPod(restricted, "labelled", "tools", own);
    const [sidecar, volume] = [spec.initContainers.pop(), spec.volumes.pop()];
    expect(spec.containers[0].lifecycle.preStop.httpGet).toMatchObject({ path: "/drain", port: 15751 });
    delete spec.containers[0].lifecycle;
    expect(spec).toEqual(plain.spec);
    expect(sidecar).toMatchObject({
      name: "scopeward-sidecar",
      restartPolicy: "Always",
      resources: { limits: { cpu: "1", memory: "1Gi" } },
      volumeMounts: [{ name: volume.name }],
    });
    expect(sidecar.securityContext.runAsUser).toBeUndefined();
  });

  it("points probes at the sidecar, also in a copy of an injected pod, and leaves alone what it cannot relay", async () => {
    const own = {
      ports: [{ name: "mcp", containerPort: 3000 }],
      startupProbe: { tcpSocket: { port: "mcp" }, failureThreshold: 9 },
      readinessProbe: {
        httpGet: { path: "ok?$(HOME)", port: 8081, httpHeaders: [{ name: "X-A", value: "b" }] },
        timeoutSeconds: 4,
      },
      livenessProbe: { exec: { command: ["true"] } },
      lifecycle: { preStop: { sleep: { seconds: 1 } } },
    };
    const probesOf = ({ spec }) => spec.initContainers[0].env.find(({ name }) => name === "SCOPEWARD_PROBES").value;
    const first = await cluster.createPod(ns, "probed", "tools", app(own));
    expect(first.spec.containers[0]).toMatchObject({
      startupProbe: { httpGet: { path: "/probes/app/startupProbe", port: 15751 }, failureThreshold: 9 },
      readinessProbe: { httpGet: { path: "/probes/app/readinessProbe", port: 15751 }, timeoutSeconds: 4 },
      livenessProbe: own.livenessProbe,
    });
    expect([first.spec.containers[0].lifecycle, probesOf(first).includes("$(")]).toEqual([own.lifecycle, false]);
    expect(JSON.parse(probesOf(first))).toEqual({
      "app/startupProbe": { port: 3000, timeoutMs: 1000 },
      "app/readinessProbe": {
        port: 8081,
        timeoutMs: 4000,
        http: { path: "/ok?$(HOME)", secure: false, headers: [["x-a", "b"]] },
      },
    });
    expect(probesOf(await cluster.createPod(ns, "copy", "tools", first.spec))).toBe(probesOf(first));
  });

  it("has the status say so when a sidecar cannot run", async () => {
    const waiting = {
      name: "scopeward-sidecar",
      image: "i",
      imageID: "",
      ready: false,
      restartCount: 0,
      state: { waiting: { reason: "ImagePullBackOff" } },
    };
    await cluster.markSidecarRunning(ns, "first", { phase: "Pending", initContainerStatuses: [waiting] });
    await cluster.api.untilMessage(ns, "mcptoolserver tools", "False SidecarNotRunning", "(ImagePullBackOff): first");
  });

  it("replaces a container that poses as the sidecar", async () => {
    const { spec } = await cluster.createPod(ns, "posing", "tools", {
      initContainers: [{ name: "scopeward-sidecar", image: "fake" }],
    });
    expect(spec.initContainers).toMatchObject([{ image: "localhost/scopeward:test" }]);
  });

  it("gives the sidecar a user of its own in a pod that runs as root", async () => {
    const { spec } = await cluster.createPod(ns, "root", "tools", { securityContext: { runAsUser: 0 } });
    expect(spec.initContainers[0].securityContext).toMatchObject({ runAsUser: 65532, runAsNonRoot: true });
  });

  it.each([
    ["names no server", "missing", {}, /MCPToolServer "missing", which is not in namespace/],
    ["has an empty label", "", {}, /MCPToolServer "", which is not in namespace/],
    ["has hostNetwork", "tools", { hostNetwork: true }, /hostNetwork/],
    [
      "wants the sidecar's port",
      "tools",
      app({ ports: [{ containerPort: 15750 }] }),
      /app and scopeward-sidecar both want port 15750/,
    ],
    [
      "publishes the server's port on the node",
      "tools",
      app({ ports: [{ containerPort: 3000, hostPort: 3000 }] }),
      /hostPort/,
    ],
    [
      "mounts the sidecar's token",
      "tools",
      app({ volumeMounts: [{ name: "scopeward-feed-token", mountPath: "/t" }] }),
      /for the sidecar alone/,
    ],
  ])("refuses a pod that %s", async (_name, label, spec, message) => {
    expect((await tryCreate(pod(ns, "refused", label, spec))).stderr).toMatch(message);
    expect(await cluster.api.kubectl(`-n ${ns} get pods -o name`)).toBe("pod/first\n");
  });

  it("refuses to make a running pod look protected, and allows other edits", async () => {
    await tryCreate(pod(ns, "plain", undefined));
    const labelling = await cluster.api.tryKubectl(
      `-n ${ns} label pod plain scopeward.dev/server=tools scopeward.dev/injected=true`,
    );
    expect(labelling.stderr).toContain("cannot be set on a pod that exists");
    await cluster.api.kubectl(`-n ${ns} label pod first colour=blue`);
    await cluster.api.kubectl(`-n ${ns} label pod first scopeward.dev/server-`);
  });

  it("restores restartPolicy when a later webhook has dropped it", async () => {
    const { "tls.crt": cert, "tls.key": key } = await cluster.secret("scopeward", "scopeward-webhook-tls");
    const old = createServer({ cert, key }, async (request, response) => {
      const { apiVersion, kind, request: review } = await json(request);
      const patch = [
        { op: "remove", path: "/spec/initContainers/0/restartPolicy" },
        { op: "replace", path: "/spec/initContainers/0/image", value: "mirror/scopeward" },
      ];
      response.end(
        JSON.stringify({
          apiVersion,
          kind,
          response: { uid: review.uid, allowed: true, patchType: "JSONPatch", patch: btoa(JSON.stringify(patch)) },
        }),
      );
    });
    const port = await listen(old, { host: "127.0.0.1", port: 0 }, "a test");
    const { webhooks, apiVersion, kind } = await cluster.api.get("mutatingwebhookconfiguration scopeward");
    const clientConfig = { ...webhooks[0].clientConfig, url: `https://127.0.0.1:${port}` };
    await cluster.api.apply({
      apiVersion,
      kind,
      metadata: { name: "zz-old" },
      webhooks: [{ ...webhooks[0], name: "old.example.com", reinvocationPolicy: "Never", clientConfig }],
    });
    const created = async () =>
      JSON.parse(await cluster.api.kubectl("create --dry-run=server -o json -f -", [pod(ns, "twice", "tools")])).spec;
    await expect
      .poll(async () => (await created()).initContainers)
      .toMatchObject([{ image: "mirror/scopeward", restartPolicy: "Always" }]);
    expect((await created()).volumes).toHaveLength(1);

    await cluster.api.kubectl("delete mutatingwebhookconfiguration zz-old");
    await expect.poll(async () => (await created()).initContainers[0].image).not.toBe("mirror/scopeward");
    old.close().closeAllConnections();
  });

  it("has the server's status name the pods that were created without it, and get its caBundle back", async () => {
    await cluster.api.kubectl("delete mutatingwebhookconfiguration scopeward");
    await expect.poll(async () => (await cluster.health()).failing).toEqual(["webhook"]);
    await expect
      .poll(
        async () =>
          (await cluster.api.tryKubectl("create --dry-run=server -o json -f -", [pod(ns, "early", "tools")])).stdout,
      )
      .toMatch(/^(?!.*injected).*"early"/s);
    await tryCreate(pod(ns, "early", "tools"));
    await cluster.api.untilMessage(ns, "mcptoolserver tools", "False SidecarMissing", /: early\. Run: /, "Injected");
    await cluster.until(ns, "mcptoolserver tools", "False SidecarMissing");

    await cluster.applyWebhook();
    await eventually(async () =>
      expect(await cluster.api.kubectl("create --dry-run=server -o json -f -", [pod(ns, "late", "tools")])).toContain(
        "scopeward-sidecar",
      ),
    );
    await cluster.api.kubectl(`-n ${ns} delete pod early`);
    await cluster.until(ns, "mcptoolserver tools", "True InForce");
  });

  it("has the status name the pods whose sidecar is on a previous port", async () => {
    await cluster.api.apply(server(ns, "tools", { sidecar: { port: 16000 } }));
    await cluster.api.untilMessage(
      ns,
      "mcptoolserver tools",
      "False SidecarMismatch",
      `kubectl -n ${ns} delete pod first`,
    );
    // On that pod, 16000 could be the server itself.
    const { spec } = await cluster.api.get(`-n ${ns} service tools-scopeward`);
    const selector = Object.entries(spec.selector).map((pair) => pair.join("="));
    await cluster.createPod(ns, "second", "tools");
    expect([spec.ports[0].targetPort, await cluster.api.kubectl(`-n ${ns} get pods -l ${selector} -o name`)]).toEqual([
      16000,
      "pod/second\n",
    ]);
  });

  it("has a wiped caBundle restored in one write, which leaves another's edit as it is", async () => {
    const stored = () => cluster.api.get("mutatingwebhookconfiguration scopeward");
    const { metadata, webhooks } = await stored();
    const namespaceSelector = { matchExpressions: [{ key: "control-plane", operator: "DoesNotExist" }] };
    const edit = (...patch: object[]) =>
      cluster.api.kubectl([
        "patch",
        "mutatingwebhookconfiguration",
        "scopeward",
        "--type=json",
        "-p",
        JSON.stringify(patch),
      ]);
    await edit({ op: "add", path: "/webhooks/0/namespaceSelector", value: namespaceSelector });
    await edit({ op: "remove", path: "/webhooks/0/clientConfig/caBundle" });
    await expect
      .poll(async () => (await stored()).webhooks)
      .toEqual([{ ...webhooks[0], namespaceSelector }, webhooks[1]]);
    expect((await stored()).metadata.generation).toBe(metadata.generation + 3);
  });

  it("replaces a lost certificate without a restart", async () => {
    const before = await cluster.secret("scopeward", "scopeward-ca");
    await cluster.api.kubectl("-n scopeward delete secret scopeward-ca");
    await eventually(async () => {
      const ca = (await cluster.secret("scopeward", "scopeward-ca"))["tls.crt"];
      const { spec } = JSON.parse(
        await cluster.api.kubectl("create --dry-run=server -o json -f -", [pod(ns, "after", "tools")]),
      );
      expect(ca).not.toBe(before["tls.crt"]);
      expect(spec.initContainers[0].env).toContainEqual({ name: "SCOPEWARD_FEED_CA", value: ca });
    });
  });

  it("with the operator stopped refuses labelled pods, and does not affect other pods", async () => {
    await cluster.api.kubectl([
      "-n",
      ns,
      "patch",
      "pod",
      "first",
      "-p",
      '{"metadata":{"finalizers":["example.com/job"]}}',
    ]);
    await cluster.operator.stop();
    untilTestEnds().defer(() => cluster.startOperator());
    expect((await tryCreate(pod(ns, "labelled", "tools"))).stderr).toContain(
      'failed calling webhook "inject.scopeward.dev"',
    );
    expect((await tryCreate(pod(ns, "plain", undefined))).code).toBe(0);
    await cluster.api.kubectl([
      "-n",
      ns,
      "patch",
      "pod",
      "first",
      "--type=merge",
      "-p",
      '{"metadata":{"finalizers":null}}',
    ]);
    await cluster.api.kubectl(`-n ${ns} delete pods,scopeward --all`);
    expect(await cluster.api.kubectl(`-n ${ns} get pods,scopeward -o name`)).toBe("");
  });
});
