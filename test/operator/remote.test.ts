import { createServer } from "node:https";
import { listen } from "@scopeward/core";
import { beforeAll, describe, expect, it } from "vitest";
import { issueCaCertificate, issueServingCertificate } from "../../operator/src/certificates/x509.ts";
import { answer, JSON_TYPE, send, toolCall } from "../harness/calls.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { allow, client, pod, secret, server } from "../harness/manifests.ts";
import { dumpDatabase, eventually, query, reservePort, untilFileEnds } from "../harness/scratch.ts";

/** Only for servers whose proxy is never run, since a proxy connects as soon as it starts. */
const VENDOR = { url: "https://mcp.vendor.example/mcp" };
const SERVER = "mcptoolserver vendor";
const KEY_HEADER = { name: "Authorization", prefix: "Bearer ", secretRef: { name: "key", key: "token" } };

describe.skipIf(!HAS_KUBERNETES)("a remote server", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  beforeAll(async () => {
    cluster = await Installation.start(teardown);
    await cluster.auth.stop("SIGKILL");
    await cluster.startAuth({ SCOPEWARD_SERVER_PRIVATE_HOSTS: "127.0.0.1" });
  });

  const deploymentPath = (ns: string) => `/apis/apps/v1/namespaces/${ns}/deployments/vendor-scopeward`;
  const deploymentIn = (ns: string) => cluster.api.get(`-n ${ns} deployment vendor-scopeward`);
  const untilNoDeployment = (ns: string) => eventually(() => expect(deploymentIn(ns)).rejects.toThrow("NotFound"));
  const remove = async (path: string) => (await cluster.api.request(path, {}, "DELETE")).body.dump();
  const typesOf = async (ns: string) =>
    (await cluster.api.get(`-n ${ns} ${SERVER}`)).status.conditions.map(({ type }) => type).sort();

  it("gets a proxy that a restricted namespace admits, and is Ready with one pod, though the vendor is down", async () => {
    const ns = await cluster.namespace({ "pod-security.kubernetes.io/enforce": "restricted" });
    const sidecar = { port: await reservePort(), metricsPort: await reservePort() };
    const upstream = { url: `https://127.0.0.1:${await reservePort()}/mcp`, replicas: 2 };
    await cluster.api.apply(server(ns, "vendor", { upstream, sidecar }));
    await cluster.until(ns, SERVER, "False ProxyStarting");
    const { metadata, spec } = await deploymentIn(ns);
    expect(metadata.ownerReferences).toMatchObject([{ kind: "MCPToolServer", name: "vendor", controller: true }]);
    expect(spec).toMatchObject({ replicas: 2, strategy: { rollingUpdate: { maxUnavailable: 0 } } });

    const proxy = await cluster.createProxyPod(ns, "proxy-0", "vendor");
    expect(proxy.spec.initContainers).toBeUndefined();
    expect(proxy.spec.containers).toEqual(spec.template.spec.containers);
    expect(proxy.spec.volumes.map(({ name }) => name)).toEqual(["scopeward-feed-token"]);
    const { selector } = (await cluster.api.get(`-n ${ns} service vendor-scopeward`)).spec;
    const { podSelector } = (await cluster.api.get(`-n ${ns} networkpolicy vendor-scopeward`)).spec;
    expect(selector).toMatchObject({ "scopeward.dev/proxy": "true" });
    expect(proxy.metadata.labels).toMatchObject({ ...selector, ...podSelector.matchLabels });

    await cluster.runSidecarOf(proxy);
    await cluster.until(ns, SERVER, "True Unreachable");
    expect((await cluster.api.get(`-n ${ns} ${SERVER}`)).status.pods).toBe("1/1");
    expect(await typesOf(ns)).toEqual(["PolicyLoaded", "ProxyAvailable", "Ready", "Registered", "UpstreamHealthy"]);
    await expect(cluster.api.apply(pod(ns, "mine", "vendor"))).rejects.toThrow(
      "has upstream.url, so it does not run in",
    );
  });

  it("says why its proxy has no pods", async () => {
    const ns = await cluster.namespace();
    await cluster.api.apply(server(ns, "vendor", { upstream: VENDOR }));
    await cluster.createProxyPod(ns, "proxy-0", "vendor");
    const failure = { type: "ReplicaFailure", status: "True", message: "exceeded quota: pods" };
    await cluster.api.mergePatch(`${deploymentPath(ns)}/status`, { status: { conditions: [failure] } });
    await cluster.api.untilMessage(ns, SERVER, "False ProxyPodsRefused", "cannot create pods: exceeded quota: pods");
    await cluster.api.mergePatch(`${deploymentPath(ns)}/status`, { status: { conditions: [] } });

    const setStatus = (status: object) =>
      cluster.api.mergePatch(`/api/v1/namespaces/${ns}/pods/proxy-0/status`, { status });
    await setStatus({
      conditions: [{ type: "PodScheduled", status: "False", reason: "Unschedulable", message: "no memory" }],
    });
    await cluster.api.untilMessage(ns, SERVER, "False ProxyUnschedulable", "proxy-0: no memory");
    const state = { waiting: { reason: "ImagePullBackOff" } };
    await setStatus({ conditions: [], containerStatuses: [{ name: "scopeward-sidecar", image: "i", state }] });
    await cluster.api.untilMessage(ns, SERVER, "False SidecarNotRunning", "ImagePullBackOff");
  });

  it("has its Deployment repaired, except for a restart, and removed when it changes kind", async () => {
    const ns = await cluster.namespace();
    await cluster.api.apply(server(ns, "vendor", { upstream: VENDOR }));
    const { spec } = await eventually(() => deploymentIn(ns));
    const containers = [...spec.template.spec.containers, { name: "extra", image: "extra" }];
    for (const edit of [
      { spec: { replicas: 5, paused: true } },
      { spec: { template: { spec: { containers, automountServiceAccountToken: null } } } },
      { metadata: { labels: null, ownerReferences: null }, spec: { replicas: 0 } },
    ]) {
      await cluster.api.mergePatch(deploymentPath(ns), edit);
      await expect.poll(async () => (await deploymentIn(ns)).spec).toEqual(spec);
    }
    expect((await deploymentIn(ns)).metadata.ownerReferences).toHaveLength(1);

    const annotations = { "kubectl.kubernetes.io/restartedAt": "2026-01-01T00:00:00Z" };
    await cluster.api.mergePatch(deploymentPath(ns), {
      spec: { replicas: 5, template: { metadata: { annotations } } },
    });
    await expect
      .poll(async () => (await deploymentIn(ns)).spec)
      .toMatchObject({ replicas: 1, template: { metadata: { annotations } } });
    await remove(deploymentPath(ns));
    expect((await eventually(() => deploymentIn(ns))).spec).toEqual(spec);

    await cluster.api.apply(server(ns, "vendor"));
    await untilNoDeployment(ns);
    await cluster.until(ns, SERVER, "True InForce");
    expect(await typesOf(ns)).toEqual(["Injected", "Isolated", "PolicyLoaded", "Ready", "Registered"]);
  });

  it("loses its proxy with its URL", async () => {
    const ns = await cluster.namespace();
    await cluster.api.apply(server(ns, "older", { url: "https://taken.example/mcp" }));
    await cluster.until(ns, "mcptoolserver older", "True InForce");
    await cluster.api.apply(server(ns, "vendor", { upstream: VENDOR }));
    await eventually(() => deploymentIn(ns));
    await cluster.api.apply(server(ns, "vendor", { upstream: VENDOR, url: "https://taken.example/mcp" }));
    await cluster.until(ns, SERVER, "False URLConflict");
    await untilNoDeployment(ns);
  });

  it("neither edits nor deletes someone else's Deployment, even one with our label", async () => {
    const ns = await cluster.namespace();
    const template = { metadata: { labels: { app: "a" } }, spec: { containers: [{ name: "a", image: "a" }] } };
    const theirs = await cluster.api.post(`/apis/apps/v1/namespaces/${ns}/deployments`, {
      metadata: { name: "vendor-scopeward", labels: { "app.kubernetes.io/managed-by": "scopeward" } },
      spec: { selector: { matchLabels: { app: "a" } }, template },
    });
    await cluster.api.apply(server(ns, "vendor", { upstream: VENDOR }));
    await cluster.until(ns, SERVER, "True DeploymentConflict", "Stalled");
    await cluster.api.apply(server(ns, "vendor"));
    await cluster.until(ns, SERVER, "True InForce");
    expect(await deploymentIn(ns)).toEqual(theirs);
  });

  it("gives its credentials only to the proxy's pods, and not to those from when it ran in a pod", async () => {
    const ns = await cluster.namespace();
    const connector = { apiKey: {} };
    await cluster.api.apply(server(ns, "vendor", { connector }));
    await cluster.createPod(ns, "former", "vendor");
    await cluster.api.apply(server(ns, "vendor", { connector, upstream: VENDOR }));
    const proxy = await cluster.createProxyPod(ns, "proxy-0", "vendor");
    for (const table of ["connectors", "upstream_secrets"])
      await expect
        .poll(() => query(cluster.databaseUrl, `select pods from ${table} where server_ref = $1`, [`${ns}/vendor`]))
        .toEqual([{ pods: [proxy.metadata.uid] }]);
    await cluster.api.untilMessage(ns, SERVER, "True PodsNotUsed", "any more: former.", "Injected");
  });

  it("follows its Secret and its CA bundle, fails closed without them, and stays Ready while the vendor refuses", async () => {
    const ns = await cluster.namespace();
    const [ca, otherCa] = [await issueCaCertificate(undefined), await issueCaCertificate(undefined)];
    const seen: string[] = [];
    const vendor = createServer(await issueServingCertificate(ca, "127.0.0.1"), (request, response) => {
      seen.push(request.headers.authorization);
      request.resume();
      response.writeHead(request.headers.authorization.includes("revoked") ? 401 : 200, JSON_TYPE).end(answer({}));
    });
    teardown.defer(() => vendor.close().closeAllConnections());
    const vendorPort = await listen(vendor, { host: "127.0.0.1", port: 0 }, "a test");
    const sidecar = { port: await reservePort(), metricsPort: await reservePort() };
    const url = `http://127.0.0.1:${sidecar.port}/mcp`;
    const upstream = {
      url: `https://127.0.0.1:${vendorPort}/mcp`,
      headers: [KEY_HEADER],
      caBundle: { configMapRef: { name: "ca" } },
    };
    await cluster.api.apply(
      server(ns, "vendor", { url, sidecar, upstream }),
      client(ns, "bot"),
      allow(ns, "vendor", "bot", "read"),
    );
    const [secrets, configMaps] = ["secrets", "configmaps"].map((plural) => `/api/v1/namespaces/${ns}/${plural}`);
    const editKey = (edit: object) => cluster.api.mergePatch(`${secrets}/key`, edit);
    const label = (value: string | null) => editKey({ metadata: { labels: { "scopeward.dev/connector": value } } });
    const trust = (pem: string) => cluster.api.mergePatch(`${configMaps}/ca`, { data: { "ca.crt": pem } });
    const untilProblem = (reason: string, field: string) =>
      cluster.api.untilMessage(ns, SERVER, `False ${reason}`, `spec.upstream.${field}`, "UpstreamResolved");

    await untilProblem("SecretNotFound", "headers[0].secretRef");
    await cluster.api.post(secrets, secret(ns, "key", { other: "a" }));
    await cluster.until(ns, SERVER, "True SecretNotLabelled", "Stalled");
    await label("true");
    await untilProblem("SecretKeyMissing", "headers[0].secretRef");
    await editKey({ stringData: { token: "first-key\n" } });
    await untilProblem("ConfigMapNotFound", "caBundle.configMapRef");
    await cluster.api.post(configMaps, { metadata: { name: "ca" }, data: { "ca.crt": "not PEM" } });
    await untilProblem("CABundleInvalid", "caBundle.configMapRef");
    await trust(otherCa.cert);
    const proxy = await cluster.runSidecarOf(await cluster.createProxyPod(ns, "proxy-0", "vendor"));
    await cluster.untilAllReady(ns);

    const token = (await cluster.requestToken(await cluster.secret(ns, "bot-oauth"), { resource: url })).json
      .access_token;
    const call = async () => (await send(url, { token, body: toolCall("echo") })).outcome;
    await expect.poll(call).toBe("502 upstream_tls_failed");
    await cluster.until(ns, SERVER, "False TLSFailed", "UpstreamHealthy");
    await cluster.until(ns, SERVER, "True TLSFailed");
    expect(seen).toEqual([]);
    await trust(ca.cert);
    await expect.poll(call).toBe("200");
    expect(seen.at(-1)).toBe("Bearer first-key");

    await editKey({ stringData: { token: "revoked-key" } });
    await expect.poll(call).toBe("502 upstream_credential_rejected");
    await cluster.until(ns, SERVER, "True CredentialRejected");
    await editKey({ stringData: { token: "second-key" } });
    await expect.poll(call).toBe("200");
    expect(seen.at(-1)).toBe("Bearer second-key");
    await cluster.until(ns, SERVER, "True InForce");

    const expectClosed = async (reason: string) => {
      await cluster.until(ns, SERVER, `False ${reason}`);
      await expect.poll(call).toBe("503 upstream_secrets_invalid");
      seen.length = 0;
      expect([await call(), seen]).toEqual(["503 upstream_secrets_invalid", []]);
    };
    await label(null);
    await expectClosed("SecretNotLabelled");
    await label("true");
    await expect.poll(call).toBe("200");
    await remove(`${configMaps}/ca`);
    await expectClosed("ConfigMapNotFound");
    await remove(`${secrets}/key`);
    await expectClosed("SecretNotFound");

    const logs = [proxy, cluster.auth, cluster.operator].map(({ stderr }) => stderr.join());
    const events = await cluster.api.kubectl(`-n ${ns} get events,mcptoolservers -o json`);
    expect([await dumpDatabase(cluster.databaseUrl), events, ...logs].join()).not.toMatch(/(first|second|revoked)-key/);
  });

  it("has its proxy rolled when the operator's image changes", async () => {
    const ns = await cluster.namespace();
    await cluster.api.apply(server(ns, "vendor", { upstream: VENDOR }));
    await cluster.until(ns, SERVER, "False ProxyStarting");
    await cluster.operator.stop();
    await cluster.startOperator({
      SCOPEWARD_SIDECAR_IMAGE: "localhost/scopeward:next",
      SCOPEWARD_PROXY_PULL_SECRETS: "pull",
    });
    await expect
      .poll(async () => (await deploymentIn(ns)).spec.template.spec)
      .toMatchObject({ containers: [{ image: "localhost/scopeward:next" }], imagePullSecrets: [{ name: "pull" }] });

    // Another reconcile must write nothing.
    await cluster.api.apply(server(ns, "vendor", { upstream: VENDOR, displayName: "Vendor" }));
    await cluster.until(ns, SERVER, "False ProxyStarting");
    expect((await deploymentIn(ns)).metadata.generation).toBe(2);
  });
});
