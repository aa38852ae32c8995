import { beforeAll, expect, it } from "vitest";
import { issueCaCertificate, issueServingCertificate } from "../../operator/src/certificates/x509.ts";
import { allow, secret, server } from "../harness/manifests.ts";
import { CHART, cluster, container, install, Team } from "./harness/team.ts";

beforeAll(install);

const SERVER = "mcptoolserver tools";

/** It logs each call, and answers with the credential's last word and the address of the pod that called. */
const VENDOR_SCRIPT = `
const { json } = require("node:stream/consumers");
const { setTimeout: sleep } = require("node:timers/promises");
require("node:https").createServer({ cert: process.env.cert, key: process.env.key }, async (request, response) => {
  console.log("request", request.url, JSON.stringify(request.headers));
  const { id, params } = await json(request).catch(() => ({}));
  const key = /^Bearer (first|second)-key$/.exec(request.headers.authorization)?.[1];
  if (!key) return response.writeHead(401).end();
  await sleep(params?.arguments?.waitMs ?? 0);
  const result = { content: [{ type: "text", text: key + " " + request.socket.remoteAddress }] };
  response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify({ jsonrpc: "2.0", id, result }));
}).listen(8443, "0.0.0.0");
`;

/** Runs a vendor with a private CA in the team's namespace, and creates its key and its CA bundle. */
async function startVendor(team: Team, host: string): Promise<void> {
  const ca = await issueCaCertificate(undefined);
  const object = (kind: string, name: string, content: object, labels?: object) => ({
    apiVersion: "v1",
    kind,
    metadata: { namespace: team.ns, name, labels },
    ...content,
  });
  const vendor = container("vendor", {
    command: ["node", "-e", VENDOR_SCRIPT],
    envFrom: [{ secretRef: { name: "vendor-tls" } }],
    readinessProbe: { tcpSocket: { port: 8443 }, periodSeconds: 1 },
  });
  await cluster.apply(
    secret(team.ns, "vendor-tls", await issueServingCertificate(ca, host)),
    object("Secret", "vendor-key", { stringData: { token: "first-key\n" } }, { "scopeward.dev/connector": "true" }),
    object("ConfigMap", "vendor-ca", { data: { "ca.crt": ca.cert } }),
    object("Service", "vendor", { spec: { selector: { app: "vendor" }, ports: [{ port: 443, targetPort: 8443 }] } }),
    object("Pod", "vendor", { spec: { terminationGracePeriodSeconds: 1, containers: [vendor] } }, { app: "vendor" }),
  );
  await team.kubectl("wait --for=condition=Ready pod/vendor --timeout=120s");
}

it("proxies a vendor over TLS with a shared key, through an edit of the key and a rollout, and refuses the rest", async () => {
  const team = await Team.create();
  const host = `vendor.${team.ns}.svc`;
  const upstream = {
    url: `https://${host}/mcp?team=7`,
    replicas: 2,
    caBundle: { configMapRef: { name: "vendor-ca" } },
    headers: [{ name: "Authorization", prefix: "Bearer ", secretRef: { name: "vendor-key", key: "token" } }],
  };
  await Promise.all([startVendor(team, host), team.startCaller()]);
  await cluster.apply(server(team.ns, "tools", { upstream }), allow(team.ns, "tools", "bot", "read"));
  await team.kubectl("wait --for=condition=Ready mcptoolserver/tools scopepolicy/tools --timeout=120s");
  await team.untilServed();
  const token = await team.caller("token", team.url());
  const call = () => team.caller("post", team.url(), token);
  const vendorLog = () => team.kubectl("logs vendor");
  const proxyPods = async () => (await cluster.get(`-n ${team.ns} pods -l scopeward.dev/proxy`)).items;

  // The vendor has a private address, which the SSRF guard refuses until an administrator lists its host.
  expect(await call()).toEqual({ status: 502, reason: "upstream_not_allowed" });
  await team.until(SERVER, "False AddressNotAllowed", "UpstreamHealthy");
  expect(await vendorLog()).toBe("");
  const values = ["--reuse-values", "--set", `servers.privateHosts={${host}}`];
  await cluster.helm(["upgrade", "scopeward", CHART, "-n", "scopeward", ...values, "--wait", "--timeout=3m"]);
  await expect.poll(async () => (await cluster.get(`-n ${team.ns} ${SERVER}`)).status.pods).toBe("2/2");
  const before = await proxyPods();
  for (const { status } of before)
    await expect
      .poll(async () => (await team.caller("post", `http://${status.podIP}:15750/mcp`, token)).text)
      .toBe(`first ${status.podIP}`);
  await team.until(SERVER, "True InForce");
  expect(await vendorLog()).toContain("request /mcp?team=7 ");
  expect(await vendorLog()).not.toMatch(new RegExp(`x-scopeward|${token}`));

  const setKey = (token: string) =>
    team.kubectl(["patch", "secret/vendor-key", "-p", JSON.stringify({ stringData: { token } })]);
  await setKey("second-key");
  await expect.poll(async () => (await call()).text).toMatch(/^second /);
  const identityOf = ({ metadata, status }) => [metadata.uid, status.containerStatuses[0].restartCount];
  expect((await proxyPods()).map(identityOf)).toEqual(before.map(({ metadata }) => [metadata.uid, 0]));

  const stream = team.caller("callUntilStopped", team.url(), token);
  await expect.poll(() => team.kubectl("exec caller -- ls /tmp")).toContain("started");
  await cluster.apply(server(team.ns, "tools", { upstream, sidecar: { resources: { limits: { memory: "300Mi" } } } }));
  await team.kubectl([
    "wait",
    "--for=delete",
    "--timeout=180s",
    ...before.map(({ metadata }) => `pod/${metadata.name}`),
  ]);
  await team.kubectl("exec caller -- touch /tmp/stop");
  const { calls, failures, pods } = await stream;
  console.log(`${calls} calls, ${failures.length} failed`);
  expect(failures).toEqual([]);
  expect(calls).toBeGreaterThan(50);
  expect(pods.length).toBeGreaterThanOrEqual(2);

  await team.kubectl("label secret vendor-key scopeward.dev/connector-");
  await team.until(SERVER, "False SecretNotLabelled");
  await expect.poll(call).toEqual({ status: 503, reason: "upstream_secrets_invalid" });
  const seen = await vendorLog();
  expect([(await call()).reason, await vendorLog()]).toEqual(["upstream_secrets_invalid", seen]);

  await team.kubectl(`delete ${SERVER}`);
  await expect.poll(proxyPods).toEqual([]);
});

it("says that a quota keeps the proxy from having pods", async () => {
  const team = await Team.create();
  await team.kubectl("create quota none --hard=pods=0");
  await cluster.apply(server(team.ns, "tools", { upstream: { url: `https://vendor.${team.ns}.svc/mcp` } }));
  await cluster.untilMessage(team.ns, SERVER, "False ProxyPodsRefused", "exceeded quota: none");
});
