import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { backoffMs, repeat, Teardown } from "@scopeward/core";
import { expect, it } from "vitest";
import { FeedClient } from "../../sidecar/src/control-plane/client.ts";
import { getJson } from "../harness/calls.ts";
import type { FaultyLink } from "../harness/faulty-link.ts";
import { untilTestEnds } from "../harness/scratch.ts";
import { type Deployment, type Layout, startDeployment } from "./deployment.ts";
import { randomOf, Traffic } from "./traffic.ts";

const SEED = process.env.FAULT_SEED ?? `${randomInt(1e6)}`;
const FEED_COUNT = 1000;

const LAYOUTS: Record<string, Layout> = {
  "one Redis": { redis: "single", hasPgBouncer: false },
  "Redis Sentinel": { redis: "sentinel", hasPgBouncer: false },
  "Redis Cluster and PgBouncer": { redis: "cluster", hasPgBouncer: true },
};

/** Breaks one part, waits for `outage`, and restores the part. */
type Fault = (outage: () => Promise<unknown>) => Promise<unknown>;

function faultsOf(deployment: Deployment): Record<string, Fault> {
  const { cluster, postgres, bouncer, redis, links } = deployment;
  const freeze =
    (link: FaultyLink): Fault =>
    async (outage) => {
      link.freeze();
      await outage();
      link.restore();
    };
  return {
    "kill the auth server": (outage) => cluster.auth.stop("SIGKILL").then(outage).then(deployment.startAuth),
    "kill the operator": (outage) => cluster.operator.stop("SIGKILL").then(outage).then(deployment.startOperator),
    "kill the API server": (outage) => cluster.api.restart(outage),
    "kill Postgres": postgres.killFor,
    ...(bouncer && { "kill PgBouncer": bouncer.killFor }),
    "kill Redis' master": redis.killFor,
    "freeze Redis' master": redis.freezeFor,
    "freeze the connections to Postgres": freeze(links.toPostgres),
    "freeze the operator's connections to the API server": freeze(links.toApi),
    "freeze the sidecars' connections": freeze(links.toFeed),
    [`have ${FEED_COUNT} feeds reconnect at once`]: () => reconnectStorm(deployment),
  };
}

/** Restarts the auth server under many feed clients, which all reconnect at once. Each has its own TLS connection and token. */
async function reconnectStorm({ cluster, newFeedAccess, startAuth }: Deployment): Promise<void> {
  const [teardown, served] = [new Teardown(), new Set()];
  untilTestEnds().add(teardown);
  for (let at = 0; at < FEED_COUNT; at++) {
    const client = teardown.add(new FeedClient(await newFeedAccess()));
    const follow = async (signal: AbortSignal) => {
      await client
        .follow(async ({ name }) => void (name === "snapshot" && served.add(at)), signal)
        .catch(() => undefined);
      return backoffMs(5, 100, 2000);
    };
    teardown.add(repeat(follow));
  }
  await expect.poll(() => served.size).toBe(FEED_COUNT);
  await cluster.auth.stop("SIGKILL");
  served.clear();
  await startAuth();
  const began = performance.now();
  await expect.poll(() => served.size).toBe(FEED_COUNT);
  console.log(`  All had a snapshot ${((performance.now() - began) / 1000).toFixed(1)} s after it listened again`);
  await teardown.stop();
}

it.each(Object.entries(LAYOUTS))("every fault under traffic, with %s", async (title, layout) => {
  console.log(`\nWith ${title}, and FAULT_SEED=${SEED}`);
  const [teardown, random] = [untilTestEnds(), randomOf(`${SEED} ${title}`)];
  const deployment = await startDeployment(teardown, layout);
  const { cluster, redis, sidecars } = deployment;
  const traffic = teardown.add(await Traffic.start(deployment, randomOf(SEED), { callers: 8, revokeEveryMs: 150 }));
  const plan = Object.entries(faultsOf(deployment))
    .map(([name, fault]) => ({ name, fault, order: random(), outageMs: 2000 + 5000 * random() }))
    .sort((a, b) => a.order - b.order);
  await redis.untilCounting();

  let previousTool = "first";
  for (const [step, { name, fault, outageMs }] of plan.entries()) {
    // Policy changes during each outage, or as soon after it as the API server takes it.
    const tool = `step-${step}`;
    const edit = () => cluster.api.tryKubectl("apply -f -", [deployment.serverWith(tool)]);
    await fault(() => Promise.all([edit(), sleep(outageMs)]));
    const restoredAt = performance.now();
    await expect.poll(async () => (await edit()).code).toBe(0);

    for (const { url } of sidecars) await expect.poll(() => traffic.call(url, tool)).toBe("200");
    traffic.removedTools.push(previousTool);
    previousTool = tool;
    await traffic.untilNextRevocation();
    await traffic.untilRevocationsEnforced();
    await expect
      .poll(async () => [(await getJson(`${cluster.issuer}/health`)).json, await cluster.health()])
      .toEqual([{ status: "ok" }, { status: "ok" }]);
    await expect
      .poll(
        async () =>
          (await cluster.api.tryKubectl(`-n ${deployment.ns} wait --for=condition=Ready scopeward --all`)).code,
      )
      .toBe(0);
    await redis.untilCounting();
    console.log(`  ${name} | recovered ${((performance.now() - restoredAt) / 1000).toFixed(1)} s after the outage`);
    traffic.checkAnswers();
  }

  await traffic.stop();
  // A new sidecar has only what Postgres kept.
  const newSidecar = await deployment.startPod();
  await newSidecar.process.line("stderr", /loaded the policy/);
  await traffic.untilRevocationsEnforced([newSidecar, ...sidecars].map(({ url }) => url));
  traffic.checkAnswers();
  console.log(`  ${await traffic.checkAuditLog()}`);
});
