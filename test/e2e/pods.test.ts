import { beforeAll, expect, it } from "vitest";
import { server } from "../harness/manifests.ts";
import { cluster, container, install, PROBED, Team } from "./harness/team.ts";

beforeAll(install);

it.each(["127.0.0.1", "::1"])("relays passing and failing probes to a server that listens on %s", async (value) => {
  const team = await Team.create();
  const app = {
    env: [{ name: "HOST", value }],
    ports: [{ name: "mcp", containerPort: 3000 }],
    startupProbe: { tcpSocket: { port: "mcp" }, periodSeconds: 1, failureThreshold: 60 },
    readinessProbe: {
      httpGet: { path: "/healthz", port: "mcp" },
      periodSeconds: 1,
      failureThreshold: 1,
      timeoutSeconds: 3,
    },
  };
  await Promise.all([team.protect("tools", {}, app), team.startCaller()]);
  await team.untilServed();
  const [{ status }] = await team.pods();
  const relay = (path: string) => team.caller("get", `http://${status.podIP}:15751${path}`);
  expect(await relay("/probes/server/readinessProbe")).toEqual({ status: 200, text: "" });
  expect([(await relay("/probes/server/livenessProbe")).status, (await relay("/drain")).status]).toEqual([404, 403]);

  expect(await team.caller("sdk", team.url(), "echo", { healthy: false })).toEqual({
    text: expect.stringMatching(/^tools-/),
  });
  await expect.poll(async () => (await team.pods())[0].status.containerStatuses[0].ready).toBe(false);
});

it("lets a Job finish, under any UID", async () => {
  const team = await Team.create();
  const spec = {
    restartPolicy: "Never",
    securityContext: { runAsUser: 1000670000 },
    containers: [container("work", { command: ["sleep", "1"] })],
  };
  const template = { metadata: { labels: { "scopeward.dev/server": "tools" } }, spec };
  await cluster.apply(server(team.ns, "tools"), {
    apiVersion: "batch/v1",
    kind: "Job",
    metadata: { name: "once", namespace: team.ns },
    spec: { template },
  });
  await team.kubectl("wait --for=condition=Complete job/once --timeout=120s");
  const [{ status }] = (await cluster.get(`-n ${team.ns} pods`)).items;
  expect(status.initContainerStatuses).toMatchObject([
    { name: "scopeward-sidecar", restartCount: 0, state: { terminated: { exitCode: 0 } } },
  ]);
});

it("finishes a call in a pod that is being deleted, though its server dies at once on SIGTERM", async () => {
  const team = await Team.create();
  await Promise.all([team.protect(), team.startCaller()]);
  await team.untilServed();
  const [{ metadata }] = await team.pods();
  const call = team.caller("post", team.url(), await team.caller("token", team.url()), { waitMs: 12_000 });
  await expect.poll(() => team.kubectl(`logs ${metadata.name} -c server`)).toContain("12000");
  // Inside the grace period of 30 s, so it is not the kubelet's SIGKILL that ends the pod.
  await team.kubectl(`delete pod ${metadata.name} --timeout=27s`);
  expect(await call).toEqual({ status: 200, text: metadata.name });
});

it("keeps every one of 50 sessions of a stateful server with three replicas", async () => {
  const team = await Team.create();
  await Promise.all([
    team.protect("tools", {}, { ...PROBED, env: [{ name: "SESSIONS", value: "true" }] }),
    team.startCaller(),
  ]);
  await team.kubectl("scale deployment/tools --replicas=3");
  await team.kubectl("rollout status deployment/tools --timeout=120s");
  const podsOf = (sessions) => new Set(sessions.flatMap(({ pods }) => pods));
  await team.untilServed();
  await expect.poll(async () => podsOf(await team.caller("sessions", team.url(), 20, 1)).size).toBe(3);

  const sessions = await team.caller("sessions", team.url(), 50, 10);
  expect(sessions).toEqual(Array(50).fill({ pods: [expect.stringMatching(/^tools-/)], calls: 10 }));
  expect(podsOf(sessions).size).toBe(3);
  for (const { status } of await team.pods()) {
    const { text } = await team.caller("get", `http://${status.podIP}:15751/metrics`);
    expect(Number(/^scopeward_sidecar_passed_on_total (\d+)/m.exec(text)?.[1])).toBeGreaterThan(50);
  }
});
