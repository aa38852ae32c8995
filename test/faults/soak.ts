import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { median } from "../bench/harness/figures.ts";
import { follow, SSE } from "../harness/calls.ts";
import { untilTestEnds } from "../harness/scratch.ts";
import { memoryOf, socketsOf } from "../harness/usage.ts";
import { startDeployment } from "./deployment.ts";
import { randomOf, Traffic } from "./traffic.ts";

const MINUTES = 10;
const SAMPLES_A_MINUTE = 12;
const MAX_GROWTH = 1.1;
const MAX_EXTRA_SOCKETS = 4;

/** Beside the calls and revocations, every five seconds the policy changes, and twenty streams are dropped and opened. */
it("memory and sockets stay flat for ten minutes", async () => {
  const teardown = untilTestEnds();
  const deployment = await startDeployment(teardown, { redis: "single", hasPgBouncer: false });
  const { cluster, sidecars, upstream } = deployment;
  const traffic = teardown.add(await Traffic.start(deployment, randomOf("soak"), { callers: 16, revokeEveryMs: 500 }));
  const acknowledge = upstream.respond;
  upstream.respond = (response, request) =>
    request.method === "GET" ? response.writeHead(200, SSE).write(": open\n\n") : acknowledge(response, request);
  const processes = { Sidecar: sidecars[0].process, "Auth server": cluster.auth, Operator: cluster.operator };

  const samples = [];
  for (let step = 0; step < MINUTES * SAMPLES_A_MINUTE; step++) {
    const opening = Array.from({ length: 20 }, () => follow(sidecars[0].url, { token: traffic.token }));
    const [streams] = await Promise.all([
      Promise.all(opening),
      cluster.api.apply(deployment.serverWith(`step-${step}`)),
      sleep(60_000 / SAMPLES_A_MINUTE),
    ]);
    expect(new Set(streams.map(({ status, state }) => `${status} ${state}`))).toEqual(new Set(["200 open"]));
    samples.push(Object.values(processes).map((process) => [memoryOf(process), socketsOf(process)]));
    for (const stream of streams) stream.hangUp();
    await traffic.untilRevocationsEnforced();
    traffic.checkAnswers();
  }
  await traffic.stop();
  console.log(await traffic.checkAuditLog());

  for (const [at, name] of Object.keys(processes).entries()) {
    const [memory, sockets] = [0, 1].map((what) =>
      Array.from({ length: MINUTES }, (_, minute) =>
        Math.round(
          median(
            samples
              .slice(minute * SAMPLES_A_MINUTE)
              .slice(0, SAMPLES_A_MINUTE)
              .map((all) => all[at][what]),
          ),
        ),
      ),
    );
    console.log(`${name}, minute by minute | MB: ${memory.join(" ")} | sockets: ${sockets.join(" ")}`);
    // Peaks, since memory rises and falls between full collections.
    const [early, late] = [
      (all) => Math.max(...all.slice(0, MINUTES / 2)),
      (all) => Math.max(...all.slice(MINUTES / 2)),
    ];
    expect.soft(late(memory), name).toBeLessThan(early(memory) * MAX_GROWTH);
    expect.soft(late(sockets), name).toBeLessThanOrEqual(early(sockets) + MAX_EXTRA_SOCKETS);
  }
});
