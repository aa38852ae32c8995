import { chmodSync, chownSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { describe, expect, it } from "vitest";
import { startEmbeddedPostgres } from "../../cli/src/commands/dev/embedded-postgres.ts";
import { issueCaCertificate, issueServingCertificate } from "../../operator/src/certificates/x509.ts";
import { getJson } from "../harness/calls.ts";
import { Process, run } from "../harness/process.ts";
import { HAS_REDIS } from "../harness/programs.ts";
import { query, reservePort, scratchFolder, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

/** A CA, a certificate that it signed for 127.0.0.1, and an unrelated CA. */
async function certificates(teardown: Teardown) {
  const folder = scratchFolder(teardown);
  chmodSync(folder, 0o755);
  const issuingCa = await issueCaCertificate(undefined);
  const contents = {
    ...(await issueServingCertificate(issuingCa, "127.0.0.1")),
    ca: issuingCa.cert,
    otherCa: (await issueCaCertificate(undefined)).cert,
  };
  for (const [name, content] of Object.entries(contents)) writeFileSync(join(folder, name), content, { mode: 0o600 });
  return {
    folder,
    cert: join(folder, "cert"),
    key: join(folder, "key"),
    ca: join(folder, "ca"),
    otherCa: join(folder, "otherCa"),
  };
}

it("connects to Postgres over TLS when it is given a CA, and refuses a certificate from another CA", async () => {
  const teardown = untilTestEnds();
  const { folder, cert, key, ca, otherCa } = await certificates(teardown);
  if (process.getuid() === 0) for (const file of [cert, key]) chownSync(file, 65534, 65534);
  const { url } = teardown.add(
    await startEmbeddedPostgres(join(folder, "data"), "test", [
      "ssl=on",
      `ssl_cert_file=${cert}`,
      `ssl_key_file=${key}`,
    ]),
  );
  const stack = await Stack.start(teardown, {
    databaseUrl: `${url}?sslmode=disable`,
    auth: { SCOPEWARD_DATABASE_CA_FILE: ca },
  });
  await stack.token("reader");
  const listening =
    "select ssl from pg_stat_ssl join pg_stat_activity using (pid) where query ~ '^(listen |select .listening)'";
  await expect.poll(() => query(url, listening)).toEqual([{ ssl: true }]);
  await expect(stack.startReplica({ SCOPEWARD_DATABASE_CA_FILE: otherCa })).rejects.toThrow(
    /DATABASE_URL cannot be used: .*certificate/,
  );
});

describe.skipIf(!HAS_REDIS).each(["redis", "rediss"])("over %s://", (scheme) => {
  async function setUp() {
    const teardown = untilTestEnds();
    const files = await certificates(teardown);
    const isSecure = scheme === "rediss";

    async function redis(port: number, lines: string[], ...args: string[]) {
      const tls = [
        `tls-port ${port}`,
        `tls-cert-file ${files.cert}`,
        `tls-key-file ${files.key}`,
        `tls-ca-cert-file ${files.ca}`,
        "tls-auth-clients no",
        "tls-replication yes",
        "tls-cluster yes",
      ];
      const folder = scratchFolder(teardown);
      writeFileSync(
        join(folder, "conf"),
        ["bind 127.0.0.1", ...(isSecure ? ["port 0", ...tls] : [`port ${port}`]), ...lines].join("\n"),
      );
      const server = new Process("redis-server", [join(folder, "conf"), ...args], {}, folder);
      teardown.defer(() => server.stop("SIGKILL"));
      await server.line("stdout", /Ready to accept|Sentinel ID/);
      return server;
    }
    const cli = async (port: number, ...args: string[]) =>
      (await run("redis-cli", ["-p", String(port), ...(isSecure ? ["--tls", "--cacert", files.ca] : []), ...args]))
        .stdout;
    const start = (url: string, ca = files.ca) =>
      Stack.start(teardown, { auth: { REDIS_URL: scheme + url, ...(isSecure && { SCOPEWARD_REDIS_CA_FILE: ca }) } });
    return { redis, cli, start, files };
  }
  const failingOf = async (stack: Stack) => (await getJson(`${stack.issuer}/health`)).json.failing ?? [];

  it("degrades /health when a single Redis is lost, but stays ready and issues tokens", async () => {
    const { redis, start, files } = await setUp();
    const port = await reservePort();
    const first = await redis(port, ["requirepass p@ss"]);
    const stack = await start(`://:p%40ss@127.0.0.1:${port}`);
    const misconfigured = await start(
      scheme === "rediss" ? `://:p%40ss@127.0.0.1:${port}` : `://:wrong@127.0.0.1:${port}`,
      files.otherCa,
    );
    await expect.poll(() => failingOf(stack)).toEqual([]);
    await stack.token("reader");
    expect(await failingOf(misconfigured)).toEqual(["redis"]);

    await first.stop("SIGKILL");
    expect(await getJson(`${stack.issuer}/health`)).toEqual({
      status: 503,
      json: { status: "degraded", failing: ["redis"] },
    });
    expect((await getJson(`http://127.0.0.1:${stack.auth.metricsPort}/readyz`)).status).toBe(200);
    await stack.token("reader");
    await redis(port, ["requirepass p@ss"]);
    await expect.poll(() => failingOf(stack)).toEqual([]);
  });

  it("finds the master through a Sentinel", async () => {
    const { redis, cli, start } = await setUp();
    const master = await reservePort();
    const sentinel = await reservePort();
    const absent = await reservePort();
    await redis(master, ["requirepass data"]);
    await redis(
      sentinel,
      ["requirepass watch", `sentinel monitor main 127.0.0.1 ${master} 1`, "sentinel auth-pass main data"],
      "--sentinel",
    );
    const stack = await start(
      `+sentinel://:data@127.0.0.1:${absent},127.0.0.1:${sentinel}/main/5?sentinelPassword=watch`,
    );
    await expect.poll(() => failingOf(stack)).toEqual([]);
    expect(await cli(master, "-a", "data", "client", "list")).toContain("db=5");
  });

  it("connects to a Cluster once its slots are assigned", async () => {
    const { redis, cli, start } = await setUp();
    const port = await reservePort();
    await redis(port, [
      "cluster-enabled yes",
      `cluster-port ${await reservePort()}`,
      "cluster-announce-ip 127.0.0.1",
      "requirepass data",
    ]);
    const stack = await start(`+cluster://:data@127.0.0.1:${port}`);
    expect(await failingOf(stack)).toEqual(["redis"]);
    await cli(port, "-a", "data", "cluster", "addslotsrange", "0", "16383");
    await expect.poll(() => failingOf(stack)).toEqual([]);
  });
});
