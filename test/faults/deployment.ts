import { randomUUID } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { FEED_AUDIENCE, type Teardown } from "@scopeward/core";
import { FaultyLink } from "../harness/faulty-link.ts";
import { Installation } from "../harness/installation.ts";
import { client, policy, server } from "../harness/manifests.ts";
import { eventually, reservePort } from "../harness/scratch.ts";
import { ADMIN_KEY } from "../harness/stack.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { startPgBouncer, startPostgres } from "./postgres.ts";
import { startRedis } from "./redis.ts";

export interface Layout {
  redis: Parameters<typeof startRedis>[1];
  hasPgBouncer: boolean;
}

export type Deployment = Awaited<ReturnType<typeof startDeployment>>;

/** A whole installation with one server in two pods, and a link that can be frozen on each of its connections. */
export async function startDeployment(teardown: Teardown, layout: Layout) {
  const postgres = await startPostgres(teardown);
  const bouncer = layout.hasPgBouncer ? await startPgBouncer(teardown, postgres.port) : undefined;
  const redis = await startRedis(teardown, layout.redis);
  const toPostgres = teardown.add(await FaultyLink.to((bouncer ?? postgres).port));
  const cluster = await Installation.start(teardown, {}, toPostgres.rewrite(postgres.url));
  const toApi = teardown.add(await FaultyLink.to(cluster.api.port));
  const toFeed = teardown.add(await FaultyLink.to(Number(new URL(cluster.feedUrl).port)));
  const KUBECONFIG = cluster.api.writeKubeconfig("linked", { token: await cluster.operatorToken() }, toApi.port);
  const startOperator = () => cluster.startOperator({ KUBECONFIG, SCOPEWARD_DRIFT_INTERVAL: "5s" });
  const startAuth = () => cluster.startAuth({ REDIS_URL: redis.url, SCOPEWARD_ADMIN_KEYS: ADMIN_KEY });
  await Promise.all([cluster.operator.stop().then(startOperator), cluster.auth.stop().then(startAuth)]);
  await eventually(() => cluster.untilHealthy(), 60_000);

  const [ns, upstream] = [await cluster.namespace(), teardown.add(await RecordingUpstream.start())];
  /** The client may call `echo`, `counted` and this one. */
  const serverWith = (tool: string) =>
    server(ns, "tools", {
      upstream: { port: upstream.port },
      sidecar: { logLevel: "error" },
      scopes: [
        { name: "read", tools: ["echo", "counted", tool] },
        { name: "write", tools: ["purge"] },
      ],
    });
  const rules = [
    { name: "count", tools: ["counted"], action: "Limit", limit: { calls: 100_000, per: "1m", by: "Server" } },
    { name: "no-secrets", tools: ["echo"], when: "has(args.secret)", action: "Deny" },
  ];
  const grants = [{ scopes: ["read"], subjects: [{ kind: "OAuthClient", name: "bot" }] }];
  await cluster.api.apply(
    serverWith("first"),
    client(ns, "bot"),
    policy(ns, "tools", { targetSelector: {}, grants, rules }),
  );

  let pods = 0;
  async function startPod() {
    const [pod, port] = [await cluster.createPod(ns, `tools-${pods++}`, "tools"), await reservePort()];
    const process = await cluster.runSidecarOf(pod, {
      SCOPEWARD_FEED_URL: toFeed.rewrite(cluster.feedUrl).replace(/\/$/, ""),
      SCOPEWARD_LISTEN: `127.0.0.1:${port}`,
      SCOPEWARD_METRICS_LISTEN: "127.0.0.1:0",
    });
    return { pod, process, url: `http://127.0.0.1:${port}/mcp` };
  }
  const sidecars = [await startPod(), await startPod()];
  await cluster.untilAllReady(ns);
  const ca = readFileSync(join(cluster.api.folder, "auth/ca.crt"), "utf8");
  async function newFeedAccess() {
    // A pod may follow the feed only a few times at once. This one has no label, so the operator does not wait for it.
    const containers = [{ name: "follower", image: "none" }];
    const pod = { metadata: { generateName: "follower-" }, spec: { containers } };
    const { name, uid } = (await cluster.api.post(`/api/v1/namespaces/${ns}/pods`, pod)).metadata;
    const spec = { audiences: [FEED_AUDIENCE], boundObjectRef: { apiVersion: "v1", kind: "Pod", name, uid } };
    const { status } = await cluster.api.post(`/api/v1/namespaces/${ns}/serviceaccounts/default/token`, { spec });
    const tokenFile = join(cluster.api.folder, randomUUID());
    writeFileSync(tokenFile, status.token);
    return { url: cluster.feedUrl, serverRef: `${ns}/tools`, tokenFile, ca };
  }
  const credentials = await cluster.secret(ns, "bot-oauth");
  const parts = { cluster, postgres, bouncer, redis, upstream, sidecars, links: { toPostgres, toApi, toFeed } };
  return { ...parts, ns, credentials, newFeedAccess, serverWith, startOperator, startAuth, startPod };
}
