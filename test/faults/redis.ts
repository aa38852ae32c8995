import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { expect } from "vitest";
import { Process, run } from "../harness/process.ts";
import { reservePort, scratchFolder } from "../harness/scratch.ts";

class RedisNode {
  port!: number;
  process!: Process;
  #folder!: string;
  #args!: string[];

  static async start(teardown: Teardown, lines: string[], ...args: string[]): Promise<RedisNode> {
    const node = Object.assign(new RedisNode(), { port: await reservePort() });
    node.#folder = scratchFolder(teardown);
    node.#args = args;
    writeFileSync(join(node.#folder, "conf"), ["bind 127.0.0.1", `port ${node.port}`, ...lines].join("\n"));
    teardown.defer(() => node.process.stop("SIGKILL"));
    await node.run();
    return node;
  }

  async run(): Promise<void> {
    this.process = new Process("redis-server", [join(this.#folder, "conf"), ...this.#args], {}, this.#folder);
    await this.process.line("stdout", /Ready to accept|Sentinel ID/);
  }

  async ask(...command: string[]): Promise<string> {
    return (await run("redis-cli", ["-p", `${this.port}`, ...command])).stdout;
  }
}

const QUICK_SYNC = "repl-diskless-sync-delay 0";
const addressesOf = (nodes: RedisNode[]) => nodes.map(({ port }) => `127.0.0.1:${port}`);

async function single(teardown: Teardown) {
  const node = await RedisNode.start(teardown, []);
  return { url: `redis://${addressesOf([node])}`, nodes: [node] };
}

async function sentinel(teardown: Teardown) {
  const master = await RedisNode.start(teardown, [QUICK_SYNC]);
  const replica = await RedisNode.start(teardown, [QUICK_SYNC, `replicaof 127.0.0.1 ${master.port}`]);
  await expect.poll(() => replica.ask("role")).toContain("connected");
  const watch = [
    `monitor main 127.0.0.1 ${master.port} 2`,
    "down-after-milliseconds main 1000",
    "failover-timeout main 3000",
  ];
  const sentinels = [];
  while (sentinels.length < 3)
    sentinels.push(
      await RedisNode.start(
        teardown,
        watch.map((line) => `sentinel ${line}`),
        "--sentinel",
      ),
    );
  for (const one of sentinels) await expect.poll(() => one.ask("sentinel", "ckquorum", "main")).toContain("OK 3");
  return { url: `redis+sentinel://${addressesOf(sentinels)}/main`, nodes: [master, replica] };
}

async function cluster(teardown: Teardown) {
  const nodes = [];
  while (nodes.length < 6) {
    const lines = ["cluster-enabled yes", "cluster-node-timeout 1000", `cluster-port ${await reservePort()}`];
    nodes.push(await RedisNode.start(teardown, [QUICK_SYNC, ...lines]));
  }
  const create = ["--cluster", "create", ...addressesOf(nodes), "--cluster-replicas", "1", "--cluster-yes"];
  expect((await run("redis-cli", create)).code).toBe(0);
  for (const node of nodes) await expect.poll(() => node.ask("cluster", "info")).toContain("cluster_state:ok");
  return { url: `redis+cluster://${addressesOf(nodes)}`, nodes };
}

const TOPOLOGIES = { single, sentinel, cluster };

export async function startRedis(teardown: Teardown, topology: keyof typeof TOPOLOGIES) {
  const { url, nodes } = await TOPOLOGIES[topology](teardown);

  /** The master that has the counts of the rule's limit. */
  async function masterWithCounts(): Promise<RedisNode | undefined> {
    for (const node of nodes)
      if ((await node.ask("role")).startsWith("master") && (await node.ask("keys", "scopeward:calls:*")).trim())
        return node;
  }
  async function latestCount(): Promise<string | undefined> {
    const node = await masterWithCounts();
    return node?.ask("lindex", (await node.ask("keys", "scopeward:calls:*")).split("\n")[0], "-1");
  }
  return {
    url,
    async untilCounting(): Promise<void> {
      const before = await latestCount();
      await expect.poll(async () => ![before, undefined].includes(await latestCount())).toBe(true);
    },
    async killFor(outage: () => Promise<unknown>): Promise<void> {
      const node = await masterWithCounts();
      await node.process.stop("SIGKILL");
      await outage();
      await node.run();
    },
    async freezeFor(outage: () => Promise<unknown>): Promise<void> {
      const { child } = (await masterWithCounts()).process;
      child.kill("SIGSTOP");
      await outage();
      child.kill("SIGCONT");
    },
  };
}
