import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { ROOT } from "../harness/process.ts";
import { TOOLS_IMAGE } from "./harness/images.ts";
import { CHART, cluster, install, Team } from "./harness/team.ts";

beforeAll(install);

it("passes helm test", async () => {
  expect(await cluster.helm("test scopeward -n scopeward --logs")).toMatch(
    /scopeward-operator\S+ 200 \{"status":"ok"\}/,
  );
});

it("serves the example to a client pod on the official SDK, in a restricted namespace", async () => {
  const team = await Team.create("restricted");
  const examples = join(ROOT, "deploy/examples");
  // The same server, from an image that has it, since npx may have no network here.
  const text = readdirSync(examples)
    .filter((name) => name.endsWith(".yaml"))
    .map((name) => readFileSync(join(examples, name), "utf8"))
    .join("---\n")
    .replace("image: node:24-slim", `image: ${TOOLS_IMAGE}`)
    .replace(/command: \[npx.*/, "command: [node, /app/everything/index.js]");
  await team.kubectl("apply -f -", text);
  await team.kubectl("wait --for=condition=Available deployment/everything --timeout=120s");
  await team.kubectl("wait --for=condition=Ready scopeward --all --timeout=60s");
  await team.kubectl(
    "apply -f -",
    readFileSync(join(ROOT, "deploy/first-call.yaml"), "utf8").replace("node:24-slim", TOOLS_IMAGE),
  );
  await team.kubectl("wait --for=condition=Complete job/first-call --timeout=120s");
  expect(await team.kubectl("logs job/first-call")).toBe("With no token: 401\nWith a token for everything:read: 200\n");
  await team.startCaller("reporter-oauth");

  expect(await team.caller("sdk", team.url("everything"), "get-sum", { a: 2, b: 3 })).toEqual({
    text: "The sum of 2 and 3 is 5.",
  });
  expect(await team.caller("sdk", team.url("everything"), "get-env", {})).toEqual({ reason: "not_granted" });
  expect(await team.kubectl("get mcptoolserver everything")).toMatch(/everything +True +InForce .* 1\/1/);
});

it("installs a team's own chart in one step, after which the first call succeeds", async () => {
  const team = await Team.create("baseline");
  await team.startCaller();
  await cluster.helm([
    "install",
    "team",
    join(ROOT, "test/e2e/fixtures/team-chart"),
    "-n",
    team.ns,
    "--set",
    `image=${TOOLS_IMAGE}`,
    "--wait",
    "--timeout=2m",
  ]);
  expect(await team.caller("sdk", team.url(), "echo", {})).toEqual({ text: expect.stringMatching(/^tools-/) });
});

it("fails the wait for a team's chart whose policy has no target", async () => {
  const team = await Team.create("baseline");
  const values = `image=${TOOLS_IMAGE},target=missing`;
  const { code, stderr } = await cluster.try("helm", [
    "install",
    "team",
    join(ROOT, "test/e2e/fixtures/team-chart"),
    "-n",
    team.ns,
    "--set",
    values,
    "--wait",
    "--timeout=25s",
  ]);
  expect(code).toBe(1);
  expect(stderr).toMatch(/ScopePolicy\S*helm/);
  await team.until("scopepolicy helm", "False TargetNotFound");
  await team.until("scopepolicy helm", "True TargetNotFound", "Reconciling");
});

it("keeps a sidecar's credential to the servers of its own namespace", async () => {
  const ours = await Team.create();
  const theirs = await Team.create();
  await Promise.all([ours.protect(), theirs.protect(), ours.startCaller()]);
  const read = ["node", "-p", "fs.readFileSync(process.env.SCOPEWARD_FEED_TOKEN_FILE, 'utf8')"];
  const credential = (
    await ours.kubectl(["exec", "deployment/tools", "-c", "scopeward-sidecar", "--", ...read])
  ).trim();
  const follow = ({ ns }: Team) =>
    ours.caller("get", `https://scopeward.scopeward.svc:8443/v1/feed/${ns}/tools`, credential);
  expect(await follow(ours)).toEqual({ status: 200, text: expect.stringContaining("event: snapshot") });
  expect(await follow(theirs)).toEqual({
    status: 403,
    text: expect.stringContaining("may follow only the servers there"),
  });
  await expect(ours.kubectl("exec deployment/tools -c server -- ls /var/run/secrets/scopeward.dev")).rejects.toThrow(
    /No such file/,
  );
});

it("keeps other pods from its Postgres and Redis", async () => {
  const team = await Team.create();
  await team.startCaller();
  const connects = (host: string, port: number) => {
    const script = `net.connect({ host: '${host}.scopeward.svc', port: ${port}, timeout: 3000 }).on('connect', () => process.exit(0)).on('timeout', () => process.exit(1))`;
    return team.kubectl(["exec", "caller", "--", "node", "-e", script]).then(
      () => true,
      () => false,
    );
  };
  expect([
    await connects("scopeward", 443),
    await connects("scopeward-postgres", 5432),
    await connects("scopeward-redis", 6379),
  ]).toEqual([true, false, false]);
});

it("renders the same bytes twice, and writes nothing but its Lease while nothing changes", async () => {
  const render = () => cluster.helm(["template", "scopeward", CHART, "-n", "scopeward", "--dry-run=server"]);
  expect(await render()).toBe(await render());

  const team = await Team.create();
  await Promise.all([
    team.protect("tools", { url: "https://tools.example.com/mcp", expose: { ingress: {} } }),
    team.startCaller(),
  ]);
  await team.until("mcptoolserver tools", "True Blocked", "Isolated");
  await expect.poll(() => cluster.kubectl("get namespaces --field-selector=status.phase=Terminating -o name")).toBe("");
  const events = async () =>
    (await cluster.get("events -A")).items.filter(({ source }) => source?.component === "scopeward-operator").length;
  const before = [await cluster.writes(), await events()];

  // Twenty Lease renewals take longer than a watch, and than several checks of Postgres, the certificates and the pods.
  const renewals = new Set();
  await expect
    .poll(async () => renewals.add((await cluster.get("-n scopeward lease scopeward-operator")).spec.renewTime).size)
    .toBeGreaterThan(20);
  expect([await cluster.writes(), await events()]).toEqual(before);
});
