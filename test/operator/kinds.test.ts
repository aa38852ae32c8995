import { beforeAll, describe, expect, it } from "vitest";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { allow, client, pod, policy, secret, server } from "../harness/manifests.ts";
import { eventually, query, untilFileEnds } from "../harness/scratch.ts";

const SERVER = "mcptoolserver tools";
const STDIO = { transport: "Stdio", command: ["npx", "server"] };

describe.skipIf(!HAS_KUBERNETES)("the status of", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  beforeAll(async () => {
    cluster = await Installation.start(teardown);
  });

  const podPath = (ns: string) => `/api/v1/namespaces/${ns}/pods/tools-0`;
  const deletePod = async (ns: string) => (await cluster.api.request(podPath(ns), {}, "DELETE")).body.dump();
  const untilGone = (ns: string, kind: string) =>
    eventually(() => expect(cluster.api.get(`-n ${ns} ${kind} tools-scopeward`)).rejects.toThrow("NotFound"));

  it("a stdio server says that it has no port, and which pods to restart after an edit", async () => {
    const ns = await cluster.namespace();
    await cluster.api.apply(server(ns, "tools", { upstream: STDIO }));
    await cluster.createPod(ns, "tools-0", "tools");
    await cluster.until(ns, SERVER, "True Injected", "Injected");
    await cluster.until(ns, SERVER, "True NoPort", "Isolated");
    const { ingress } = (await cluster.api.get(`-n ${ns} networkpolicy tools-scopeward`)).spec;
    expect(ingress).toMatchObject([{ ports: [{ port: 15750 }, { port: 15751 }] }]);

    for (const [field, spec] of Object.entries({
      "upstream.command": { upstream: { ...STDIO, command: ["uvx"] } },
      "upstream.container": { upstream: { ...STDIO, container: "other" } },
      "connector.env": { upstream: STDIO, connector: { apiKey: {}, env: "KEY" } },
      "upstream.transport": {},
    })) {
      await cluster.api.apply(server(ns, "tools", spec));
      const advice = `before ${field} changed: tools-0. Run: kubectl -n ${ns} delete pod tools-0`;
      await cluster.api.untilMessage(ns, SERVER, "False SidecarMismatch", advice);
    }
    await cluster.api.apply(server(ns, "tools", { upstream: { ...STDIO, maxProcesses: 2 } }));
    await cluster.until(ns, SERVER, "True Injected", "Injected");
  });

  it("a stdio server says why its launcher does not run, and quotes no log", async () => {
    const ns = await cluster.namespace();
    await cluster.api.apply(server(ns, "tools", { upstream: STDIO }));
    await cluster.createPod(ns, "tools-0", "tools");
    const setStatus = (status: object) => cluster.api.mergePatch(`${podPath(ns)}/status`, { status });
    const waiting = (name: string, reason: string, message?: string) => [
      {
        name,
        image: "i",
        state: { waiting: { reason } },
        lastState: message && { terminated: { exitCode: 1, message } },
      },
    ];
    const untilFailure = (words: string) => cluster.api.untilMessage(ns, SERVER, "False LauncherNotRunning", words);

    await setStatus({ containerStatuses: waiting("app", "PodInitializing") });
    await cluster.until(ns, SERVER, "False LauncherStarting");
    await setStatus({ initContainerStatuses: waiting("scopeward-launcher", "ImagePullBackOff") });
    await untilFailure("tools-0. The container scopeward-launcher is in ImagePullBackOff.");
    const notFound = "scopeward-launcher: npx was not found";
    await setStatus({ initContainerStatuses: [], containerStatuses: waiting("app", "CrashLoopBackOff", notFound) });
    await untilFailure(`The container app is in CrashLoopBackOff: ${notFound}.`);
    await setStatus({ containerStatuses: waiting("app", "CrashLoopBackOff", "the key is hunter2") });
    expect(await untilFailure("The container app is in CrashLoopBackOff.")).not.toContain("hunter2");
    await setStatus({ containerStatuses: [{ name: "app", image: "i", state: { running: {} } }] });
    await cluster.until(ns, SERVER, "True InForce");
  });

  it("a server with a sidecar of release 0.1.0 says to restart it, only once it uses something newer", async () => {
    const ns = await cluster.namespace();
    const query = { upstream: { port: 3000, query: "a=1" } };
    await cluster.api.apply(server(ns, "tools", query));
    await cluster.createPod(ns, "tools-0", "tools");
    await cluster.until(ns, SERVER, "True Injected", "Injected");
    await cluster.api.mergePatch(podPath(ns), {
      metadata: { annotations: { "scopeward.dev/sidecar-revision": null } },
    });
    for (const [field, spec] of Object.entries({
      "upstream.query": query,
      "upstream.headers": { upstream: { port: 3000, headers: [{ name: "A", value: "b" }] } },
      routes: { routes: [{ pathPrefix: "/a/", public: true }] },
      "upstream.transport: Stdio": { upstream: STDIO },
    })) {
      await cluster.api.apply(server(ns, "tools", spec));
      const advice = `too old for ${field}: tools-0. Run: kubectl -n ${ns} delete pod tools-0`;
      await cluster.api.untilMessage(ns, SERVER, "False SidecarTooOld", advice);
    }
    await cluster.until(ns, SERVER, "Unknown SidecarMismatch", "Isolated");
    await cluster.api.apply(server(ns, "tools", { routes: [] }));
    await cluster.until(ns, SERVER, "True InForce");
  });

  it("a server in the pod waits for a header's Secret, which only its labelled pods get", async () => {
    const ns = await cluster.namespace();
    const headers = [{ name: "X-Key", secretRef: { name: "key", key: "token" } }];
    await cluster.api.apply(server(ns, "tools", { upstream: { port: 3000, headers } }), server(ns, "other"));
    await cluster.api.untilMessage(ns, SERVER, "False SecretNotFound", "spec.upstream.headers[0].secretRef");
    const metadata = { name: "key", labels: { "scopeward.dev/connector": "true" } };
    await cluster.api.post(`/api/v1/namespaces/${ns}/secrets`, { ...secret(ns, "key", { token: "a" }), metadata });
    await cluster.until(ns, SERVER, "True InForce");
    await cluster.createPod(ns, "other-0", "other");
    const own = await cluster.createPod(ns, "tools-0", "tools");
    await expect
      .poll(() =>
        query(cluster.databaseUrl, "select pods from upstream_secrets where server_ref = $1", [`${ns}/tools`]),
      )
      .toEqual([{ pods: [own.metadata.uid] }]);
  });

  it("a connector with discover needs no Secret, and of a Secret only the client id", async () => {
    const ns = await cluster.namespace();
    const withOAuth = (oauth: object) =>
      server(ns, "tools", { upstream: { url: "https://vendor.example/mcp", replicas: 0 }, connector: { oauth } });
    await cluster.api.apply(withOAuth({ discover: true }));
    await cluster.until(ns, SERVER, "True InForce");
    await cluster.api.apply(withOAuth({ discover: true, secretRef: { name: "app" } }));
    await cluster.until(ns, SERVER, "False SecretNotFound");
    const metadata = { name: "app", labels: { "scopeward.dev/connector": "true" } };
    await cluster.api.post(`/api/v1/namespaces/${ns}/secrets`, { ...secret(ns, "app", { client_id: "a" }), metadata });
    await cluster.until(ns, SERVER, "True InForce");
  });

  it("an external server and its policies says what is not enforced, and waits for no sidecar", async () => {
    const ns = await cluster.namespace();
    const url = "https://external.example/mcp";
    const external = { url, upstream: { external: true } };
    await cluster.api.apply(server(ns, "tools", { url }), client(ns, "bot"), allow(ns, "tools", "bot", "read"));
    await cluster.createPod(ns, "tools-0", "tools");
    await cluster.markSidecarRunning(ns, "tools-0");
    await cluster.until(ns, "scopepolicy tools", "False Propagating");

    await cluster.api.apply(server(ns, "tools", external));
    await cluster.api.untilMessage(ns, SERVER, "True External", "approvals and pinned tools are not enforced");
    await cluster.until(ns, "scopepolicy tools", "True InForce");
    await untilGone(ns, "service");
    await expect(cluster.api.apply(pod(ns, "new", "tools"))).rejects.toThrow("has upstream.external");
    // The pod from before still has a port to keep closed.
    await cluster.until(ns, SERVER, "True PodsNotUsed", "Injected");
    expect((await cluster.api.get(`-n ${ns} networkpolicy tools-scopeward`)).spec.policyTypes).toEqual(["Ingress"]);
    await deletePod(ns);
    await untilGone(ns, "networkpolicy");
    await expect
      .poll(async () => (await cluster.api.get(`-n ${ns} ${SERVER}`)).status.conditions.map(({ type }) => type).sort())
      .toEqual(["Ready", "Registered"]);

    await cluster.api.apply(
      server(ns, "tools", { ...external, tools: [{ name: "echo", digest: `sha256:${"0".repeat(64)}` }] }),
    );
    await cluster.until(ns, SERVER, "True RulesNotEnforced");
    await cluster.api.apply(server(ns, "tools", external));
    await cluster.until(ns, SERVER, "True External");
    await cluster.api.apply(policy(ns, "rules", { targetSelector: {}, rules: [{ name: "no", action: "Deny" }] }));
    await cluster.api.untilMessage(
      ns,
      "scopepolicy rules",
      "True RulesNotEnforced",
      /not enforced .*no sidecar: tools/,
    );
    await cluster.until(ns, SERVER, "True RulesNotEnforced");
  });
});
