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
const CROWD = 1000;

const LAYOUTS: Record<string, Layout> = {
  "one Redis": { redis: "single", hasPgBouncer: false },
  "Redis Sentinel": { redis: "sentinel", hasPgBouncer: false },
  "Redis Cluster and PgBouncer": { redis: "cluster", hasPgBouncer: true },
};

/** Breaks something, lets the outage pass, and puts it back. */
type Fault = (outage: () => Promise<unknown>) => Promise<unknown>;

function faultsOf(site: Deployment): Record<string, Fault> {
  const { cluster, postgres, bouncer, redis, links } = site;
  const freeze =
    (link: FaultyLink): Fault =>
    async (outage) => {
      link.freeze();
      await outage();
      link.restore();
    };
  return {
    "kill the auth server": (outage) => cluster.auth.stop("SIGKILL").then(outage).then(site.startAuth),
    "kill the operator": (outage) => cluster.operator.stop("SIGKILL").then(outage).then(site.startOperator),
    "kill the API server": (outage) => cluster.api.restart(outage),
    "kill Postgres": postgres.killFor,
    ...(bouncer && { "kill PgBouncer": bouncer.killFor }),
    "kill Redis' master": redis.killFor,
    "freeze Redis' master": redis.freezeFor,
    "freeze the connections to Postgres": freeze(links.toPostgres),
    "freeze the operator's connections to the API server": freeze(links.toApi),
    "freeze the sidecars' connections": freeze(links.toFeed),
    [`have ${CROWD} feeds reconnect at once`]: () => stampede(site),
  };
}

/** Each is the sidecar's own client, with its own TLS connection and a token of its own to be reviewed. They all come back when the auth server does. */
async function stampede({ cluster, newFeedAccess, startAuth }: Deployment): Promise<void> {
  const [teardown, served] = [new Teardown(), new Set()];
  untilTestEnds().add(teardown);
  for (let at = 0; at < CROWD; at++) {
    const client = teardown.add(new FeedClient(await newFeedAccess()));
    const follow = async (signal: AbortSignal) => {
      await client
        .follow(async ({ name }) => void (name === "snapshot" && served.add(at)), signal)
        .catch(() => undefined);
      return backoffMs(5, 100, 2000);
    };
    teardown.add(repeat(follow));
  }
  await expect.poll(() => served.size).toBe(CROWD);
  await cluster.auth.stop("SIGKILL");
  served.clear();
  await startAuth();
  const began = performance.now();
  await expect.poll(() => served.size).toBe(CROWD);
  console.log(`  All had a snapshot ${((performance.now() - began) / 1000).toFixed(1)} s after it listened again`);
  await teardown.stop();
}

it.each(Object.entries(LAYOUTS))("every fault under traffic, with %s", async (title, layout) => {
  console.log(`\nWith ${title}, and FAULT_SEED=${SEED}`);
  const [teardown, random] = [untilTestEnds(), randomOf(`${SEED} ${title}`)];
  const site = await startDeployment(teardown, layout);
  const { cluster, redis, sidecars } = site;
  const traffic = teardown.add(await Traffic.start(site, randomOf(SEED), { callers: 8, revokeEveryMs: 150 }));
  const plan = Object.entries(faultsOf(site))
    .map(([name, fault]) => ({ name, fault, place: random(), outageMs: 2000 + 5000 * random() }))
    .sort((a, b) => a.place - b.place);
  await redis.untilCounting();

  let former = "first";
  for (const [step, { name, fault, outageMs }] of plan.entries()) {
    // Policy changes during each outage, or as soon after it as the API server takes it.
    const tool = `step-${step}`;
    const edit = () => cluster.api.tryKubectl("apply -f -", [site.serverWith(tool)]);
    await fault(() => Promise.all([edit(), sleep(outageMs)]));
    const mendedAt = performance.now();
    await expect.poll(async () => (await edit()).code).toBe(0);

    for (const { url } of sidecars) await expect.poll(() => traffic.call(url, tool)).toBe("200");
    traffic.retired.push(former);
    former = tool;
    await traffic.untilNextRevocation();
    await traffic.untilRevocationsHold();
    await expect
      .poll(async () => [(await getJson(`${cluster.issuer}/health`)).json, await cluster.health()])
      .toEqual([{ status: "ok" }, { status: "ok" }]);
    await expect
      .poll(async () => (await cluster.api.tryKubectl(`-n ${site.ns} wait --for=condition=Ready scopeward --all`)).code)
      .toBe(0);
    await redis.untilCounting();
    console.log(`  ${name} | all in order ${((performance.now() - mendedAt) / 1000).toFixed(1)} s after the outage`);
    traffic.checkAnswers();
  }

  await traffic.stop();
  // A new sidecar has only what Postgres kept.
  const newcomer = await site.startPod();
  await newcomer.process.line("stderr", /loaded the policy/);
  await traffic.untilRevocationsHold([newcomer, ...sidecars].map(({ url }) => url));
  traffic.checkAnswers();
  console.log(`  ${await traffic.checkTrail()}`);
});
