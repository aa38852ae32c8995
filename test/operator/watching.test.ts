import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { createLogger, listen } from "@scopeward/core";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { KubernetesApi } from "../../operator/src/kubernetes/api.ts";
import { SECRET } from "../../operator/src/kubernetes/types.ts";
import { Cache } from "../../operator/src/runtime/cache.ts";
import { Reflector } from "../../operator/src/runtime/reflector.ts";
import { ApiServer } from "../harness/api-server.ts";
import { FaultyLink } from "../harness/faulty-link.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { secret } from "../harness/manifests.ts";
import { scratchFolder, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";

function reflect(kubeconfig: string, { collection = {}, onChange = (_before, _after) => {}, watchSeconds = 2 } = {}) {
  const teardown = untilTestEnds();
  vi.stubEnv("KUBECONFIG", kubeconfig);
  const api = teardown.add(new KubernetesApi());
  const calls = { list: vi.spyOn(api, "list"), watch: vi.spyOn(api, "watch") };
  const cache = new Cache();
  cache.onChange(onChange);
  const options = {
    api,
    cache,
    watchSeconds,
    collection: { type: SECRET, ...collection },
    transform: (raw) => raw,
    log: createLogger("test", "silent"),
  };
  return { api, cache, calls, reflector: teardown.add(new Reflector(options)) };
}

describe.skipIf(!HAS_KUBERNETES)("a cache of a real API server", () => {
  const teardown = untilFileEnds();
  let server: ApiServer;
  let count = 0;
  beforeAll(async () => {
    server = await ApiServer.start(teardown);
  });

  async function linked(options?: object, user: object = { token: "admin-token" }) {
    const namespace = `ns-${count++}`;
    await server.kubectl(`create namespace ${namespace}`);
    const link = untilTestEnds().add(await FaultyLink.to(server.port));
    const reflection = reflect(server.writeKubeconfig(namespace, user, link.port), {
      ...options,
      collection: { namespace, metadataOnly: true },
    });
    return { namespace, link, ...reflection };
  }

  it("goes from one quiet watch to the next with no list and no pause, and holds no Secret's data", async () => {
    const { namespace, cache, calls, reflector } = await linked();
    await expect.poll(() => calls.watch.mock.calls.length).toBeGreaterThanOrEqual(4);
    await server.kubectl("create -f -", [secret(namespace, "a", { key: "value" })]);
    await expect.poll(() => cache.refs()).toEqual([`${namespace}/a`]);
    expect([calls.list.mock.calls.length, reflector.isStale, cache.get(`${namespace}/a`).data]).toEqual([
      1,
      false,
      undefined,
    ]);
  });

  it("notices a watch that has gone silent, and then what was deleted or made again meanwhile", async () => {
    const changes = [];
    const { namespace, link, cache, reflector } = await linked({
      onChange: (before, after) => changes.push([before?.metadata.uid, after?.metadata.uid]),
    });
    await server.apply(secret(namespace, "gone", {}), secret(namespace, "again", {}));
    await expect.poll(() => cache.refs()).toHaveLength(2);
    const [gone, again] = ["gone", "again"].map((name) => cache.get(`${namespace}/${name}`).metadata.uid);
    changes.length = 0;

    link.freeze();
    await server.kubectl(`-n ${namespace} delete secrets --all`);
    await server.apply(secret(namespace, "again", {}));
    await expect.poll(() => reflector.isStale).toBe(true);
    link.cut();
    link.restore();
    const { uid } = (await server.get(`-n ${namespace} secret again`)).metadata;
    await expect
      .poll(() => changes)
      .toEqual([
        [gone, undefined],
        [again, uid],
      ]);
    expect(reflector.isStale).toBe(false);
  });

  it("tries again when a handler throws", async () => {
    const onChange = vi.fn().mockImplementationOnce(() => {
      throw new Error("once");
    });
    const { namespace, cache, reflector } = await linked({ onChange });
    await reflector.synced;
    await server.apply(secret(namespace, "a", {}));
    await expect.poll(() => onChange.mock.calls.map(([, after]) => after.metadata.name)).toEqual(["a", "a"]);
    expect(cache.refs()).toHaveLength(1);
  });

  it("reads its token again when it is refused", async () => {
    const tokenFile = join(server.folder, "token");
    writeFileSync(tokenFile, "expired");
    const { reflector } = await linked({}, { "auth-provider": { name: "tokenFile", config: { tokenFile } } });
    await expect.poll(() => reflector.isStale).toBe(true);
    writeFileSync(tokenFile, "admin-token");
    await expect.poll(() => reflector.isStale).toBe(false);
  });

  it("keeps its connections few over 1,000 calls and 100 broken ones", async () => {
    const { namespace, api, link, reflector } = await linked({ watchSeconds: 60 });
    await reflector.synced;
    const read = () => api.get(SECRET, { namespace, name: "none" });
    for (let call = 0; call < 1000; call++) await read();
    expect(link.accepted).toBeLessThanOrEqual(3);
    const sockets = () => process.getActiveResourcesInfo().filter((name) => name.startsWith("TCPSocket")).length;
    const before = sockets();
    for (let round = 0; round < 100; round++) {
      link.cut();
      link.restore();
      await read().catch(read);
    }
    await expect.poll(sockets).toBeLessThanOrEqual(before + 4);
  });
});

describe("a cache of an API server that fails", () => {
  const item = (name: string) => ({ metadata: { namespace: "n", name, uid: name, resourceVersion: "1" } });
  const page = (names: string[], more?: string) => (response) =>
    response.end(JSON.stringify({ items: names.map(item), metadata: { resourceVersion: "1", continue: more } }));
  const status = (code: number) => (response) => response.writeHead(code).end(JSON.stringify({ message: "no" }));
  const goneEvent = (response) =>
    response.end(`${JSON.stringify({ type: "ERROR", object: { code: 410, message: "too old" } })}\n`);

  /** Answers each request with the next step, and leaves later requests unanswered. */
  async function scripted(steps: ((response) => unknown)[]) {
    const teardown = untilTestEnds();
    const requests: string[] = [];
    const server = createServer((request, response) => {
      requests.push(request.url.includes("watch=true") ? "watch" : "list");
      steps.shift()?.(response);
    });
    const port = await listen(server, { host: "127.0.0.1", port: 0 }, "a test");
    teardown.defer(() => server.close().closeAllConnections());
    const kubeconfig = join(scratchFolder(teardown), "config");
    const cluster = { server: `http://127.0.0.1:${port}`, "insecure-skip-tls-verify": true };
    writeFileSync(
      kubeconfig,
      JSON.stringify({
        clusters: [{ name: "c", cluster }],
        users: [{ name: "u", user: {} }],
        contexts: [{ name: "x", context: { cluster: "c", user: "u" } }],
        "current-context": "x",
      }),
    );
    const removed = [];
    const reflection = reflect(kubeconfig, {
      watchSeconds: 60,
      onChange: (before, after) => after || removed.push(before.metadata.name),
    });
    return { requests, removed, ...reflection };
  }

  it.each([
    ["410 as a status", status(410)],
    ["410 as an event", goneEvent],
    ["429", status(429)],
    ["500", status(500)],
    ["a reset", (response) => response.destroy()],
  ])("lists again after %s, finds the missed delete, and resumes one watch", async (_name, fault) => {
    const { requests, removed } = await scripted([page(["a", "b"]), fault, page(["a"])]);
    await expect.poll(() => requests).toEqual(["list", "watch", "list", "watch"]);
    expect(removed).toEqual(["b"]);
  });

  it("removes nothing after an incomplete list", async () => {
    const { requests, removed, cache } = await scripted([
      page(["a", "b"]),
      status(410),
      page(["a"], "more"),
      status(500),
      page(["a"], "more"),
      page(["b", "c"]),
    ]);
    await expect.poll(() => requests).toHaveLength(7);
    expect([removed, cache.refs()]).toEqual([[], ["n/a", "n/b", "n/c"]]);
  });
});
