import { beforeAll, expect, it, onTestFinished } from "vitest";
import { pod } from "../harness/manifests.ts";
import { CHART, cluster, install, Team } from "./harness/team.ts";

beforeAll(install);

const rollOut = (namespace: string, name: string) =>
  cluster.kubectl(`-n ${namespace} rollout status deployment/${name} --timeout=180s`);
const podsOf = (component: string) =>
  cluster.kubectl(`-n scopeward get pods -l app.kubernetes.io/component=${component} -o name`);

it("fails no call through an upgrade and a restart of the auth server and of the tool server, and keeps old tokens", async () => {
  const team = await Team.create();
  await Promise.all([team.protect(), team.startCaller()]);
  await team.untilServed();
  const token = await team.caller("token", team.url());
  const stream = team.caller("callUntilStopped", team.url(), token);
  await expect.poll(() => team.kubectl("exec caller -- ls /tmp")).toContain("started");
  const first = await podsOf("auth");
  const [oldPod] = await team.pods();

  await cluster.helm([
    "upgrade",
    "scopeward",
    CHART,
    "-n",
    "scopeward",
    "--set",
    "logLevel=debug,sidecar.maxStaleness=6m",
    "--wait",
    "--timeout=3m",
  ]);
  await expect.poll(() => podsOf("auth")).not.toContain(first.trim());
  const second = await podsOf("auth");
  await cluster.kubectl("-n scopeward rollout restart deployment/scopeward-auth");
  await rollOut("scopeward", "scopeward-auth");
  await expect.poll(() => podsOf("auth")).not.toContain(second.trim());

  // The upgrade changed the sidecar. The server stays Ready, and its status has the command that renews its pods.
  const [, command] = (await team.until("mcptoolserver tools", "True SidecarOutdated", "Injected")).split(
    "Run: kubectl ",
  );
  await team.until("mcptoolserver tools", "True InForce");
  await cluster.kubectl(command);
  await rollOut(team.ns, "tools");
  await team.kubectl(`wait --for=delete pod/${oldPod.metadata.name} --timeout=60s`);
  await team.until("mcptoolserver tools", "True Injected", "Injected");

  await team.kubectl("exec caller -- touch /tmp/stop");
  const { calls, failures, pods } = await stream;
  console.log(`${calls} calls, ${failures.length} failed`);
  expect(failures).toEqual([]);
  expect(calls).toBeGreaterThan(100);
  expect(pods).toHaveLength(2);
  expect((await team.caller("post", team.url(), token)).status).toBe(200);
});

it("with the operator at zero refuses labelled pods, starts others, serves calls, and lets a namespace be deleted", async () => {
  const team = await Team.create();
  await Promise.all([team.protect(), team.startCaller()]);
  await team.untilServed();
  const scale = (replicas: number) =>
    cluster.kubectl(`-n scopeward scale deployment/scopeward-operator --replicas=${replicas}`);
  await scale(0);
  onTestFinished(async () => {
    await scale(1);
    await rollOut("scopeward", "scopeward-operator");
  });
  await expect.poll(() => podsOf("operator")).toBe("");

  await expect(cluster.apply(pod(team.ns, "labelled", "tools"))).rejects.toThrow(
    'failed calling webhook "inject.scopeward.dev"',
  );
  await cluster.apply(team.deployment("plain", {}, {}));
  await rollOut(team.ns, "plain");
  expect(await team.caller("sdk", team.url(), "echo", {})).toEqual({ text: expect.stringMatching(/^tools-/) });
  expect(await cluster.kubectl(`delete namespace ${team.ns} --timeout=120s`)).toContain("deleted");
});

it("leaves the CRDs, the resources and the data at an uninstall, and uses them again after a reinstall", async () => {
  const team = await Team.create();
  await Promise.all([team.protect(), team.startCaller()]);
  await team.untilServed();
  const token = await team.caller("token", team.url());

  await cluster.helm("uninstall scopeward -n scopeward --wait");
  await expect
    .poll(() => cluster.kubectl("-n scopeward get pods -l app.kubernetes.io/component!=test -o name"))
    .toBe("");
  expect((await team.kubectl("get scopeward -o name")).trim().split("\n")).toHaveLength(3);

  await install();
  await expect
    .poll(async () => (await team.caller("post", team.url(), await team.caller("token", team.url()))).status)
    .toBe(200);
  // The old token's key is still published, so the database and the master key are the same.
  const { kid } = JSON.parse(Buffer.from(token.split(".")[0], "base64url").toString());
  expect((await team.caller("get", "https://scopeward.scopeward.svc/.well-known/jwks.json")).text).toContain(kid);
  expect((await team.caller("post", team.url(), token)).status).toBe(200);
});
