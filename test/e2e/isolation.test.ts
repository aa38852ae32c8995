import { beforeAll, expect, it } from "vitest";
import { cluster, install, ON_LOOPBACK, PROBED, Team } from "./harness/team.ts";

beforeAll(install);

const REACHED = { status: 200, text: expect.any(String) };

it("under Redirect answers a direct call to the server's port with 401, while an unprotected pod accepts it", async () => {
  const team = await Team.create("privileged");
  const existing = {
    apiVersion: "v1",
    kind: "Service",
    metadata: { name: "existing", namespace: team.ns },
    spec: { selector: { app: "tools" }, ports: [{ port: 3000 }] },
  };
  await cluster.apply(team.deployment("control", PROBED, {}), existing);
  await Promise.all([
    team.protect("tools", { isolation: "Redirect" }),
    team.startCaller(),
    team.kubectl("rollout status deployment/control --timeout=120s"),
  ]);

  expect(await team.callPodDirectly("control")).toEqual(REACHED);
  expect(await team.callPodDirectly("tools")).toEqual({ status: 401, reason: "missing_token" });
  expect(await team.kubectl("logs deployment/tools -c server")).toBe("");
  await team.until("mcptoolserver tools", "True Redirected", "Isolated");
  expect(await team.kubectl("get networkpolicies -o name")).toBe("");

  await team.untilServed();
  expect(await team.caller("post", "http://existing:3000/mcp", await team.caller("token", team.url()))).toEqual(
    REACHED,
  );
});

it("under NetworkPolicy blocks a direct call, until another policy opens the port of a server that is not on loopback", async () => {
  const team = await Team.create();
  await Promise.all([
    team.protect("tools"),
    team.protect("private", {}, { ...PROBED, ...ON_LOOPBACK }),
    team.startCaller(),
  ]);
  await team.until("mcptoolserver tools", "True Blocked", "Isolated");
  await team.until("mcptoolserver private", "True LoopbackOnly", "Isolated");
  expect(await team.callPodDirectly("tools")).toEqual({ status: "blocked" });
  expect(await team.kubectl("logs deployment/tools -c server")).toBe("");
  for (const name of ["tools", "private"]) {
    await team.untilServed(name);
    expect(await team.caller("sdk", team.url(name), "echo", {})).toEqual({ text: expect.stringContaining(name) });
  }

  const spec = { podSelector: {}, ingress: [{ from: [{ podSelector: {} }] }] };
  await cluster.apply({
    apiVersion: "networking.k8s.io/v1",
    kind: "NetworkPolicy",
    metadata: { name: "whole-namespace", namespace: team.ns },
    spec,
  });
  expect(await team.until("mcptoolserver tools", "False OpenedByPolicy", "Isolated")).toContain("whole-namespace");
  await expect.poll(() => team.callPodDirectly("tools")).toEqual(REACHED);
  expect(await team.callPodDirectly("private")).toEqual({ status: "blocked" });
  await team.until("mcptoolserver private", "True LoopbackOnly", "Isolated");
  await team.until("mcptoolserver tools", "True InForce");
  expect(await team.kubectl("get events --field-selector=reason=OpenedByPolicy")).toMatch(
    /Warning .* mcptoolserver\/tools/,
  );

  await team.kubectl("delete networkpolicy whole-namespace");
  await team.until("mcptoolserver tools", "True Blocked", "Isolated");
});

it("keeps the port closed while a server moves to Redirect, and says which command finishes the move", async () => {
  const team = await Team.create("privileged");
  await Promise.all([team.protect(), team.startCaller()]);
  await team.until("mcptoolserver tools", "True Blocked", "Isolated");
  await team.kubectl(["patch", "mcptoolserver", "tools", "--type=merge", "-p", '{"spec":{"isolation":"Redirect"}}']);
  const [, command] = (await team.until("mcptoolserver tools", "False SidecarMismatch")).split("Run: kubectl ");
  expect(await team.callPodDirectly()).toEqual({ status: "blocked" });

  const [old] = await team.pods();
  await cluster.kubectl(command);
  const statuses = new Set();
  await expect
    .poll(async () => {
      statuses.add((await team.caller("callWithoutToken", `http://${old.status.podIP}:3000/mcp`)).status);
      return team.kubectl(`get pod ${old.metadata.name} --ignore-not-found`);
    })
    .toBe("");
  expect([...statuses]).toEqual(["blocked"]);
  await team.kubectl("rollout status deployment/tools --timeout=120s");
  await team.until("mcptoolserver tools", "True InForce");
  await expect.poll(() => team.callPodDirectly()).toEqual({ status: 401, reason: "missing_token" });
  await team.until("mcptoolserver tools", "True Redirected", "Isolated");
});

it("keeps the port closed after the server is deleted, until its pods are gone too", async () => {
  const team = await Team.create();
  await Promise.all([team.protect(), team.startCaller()]);
  await team.until("mcptoolserver tools", "True Blocked", "Isolated");
  await team.kubectl("delete mcptoolserver tools");
  await expect.poll(() => team.kubectl("get services -o name")).toBe("");
  expect(await team.kubectl("get networkpolicies -o name")).toContain("tools-scopeward");
  expect(await team.callPodDirectly()).toEqual({ status: "blocked" });
  await team.kubectl("delete deployment tools");
  await expect.poll(() => team.kubectl("get networkpolicies -o name")).toBe("");
});

it("does not call a server isolated for a redirect of the wrong port", async () => {
  const team = await Team.create("privileged");
  await team.protect("tools", { isolation: "Redirect", upstream: { port: 3001 } });
  expect(await team.until("mcptoolserver tools", "Unknown NotListening", "Isolated")).toContain("3001");
});
