import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { startEmbeddedPostgres } from "../../cli/src/commands/dev/embedded-postgres.ts";
import { Process } from "../harness/process.ts";
import { reservePort, scratchFolder } from "../harness/scratch.ts";

const PASSWORD = "faults";

/** With default settings, so that what it has committed outlives a kill. */
export async function startPostgres(teardown: Teardown) {
  const [folder, port] = [join(scratchFolder(teardown), "postgres"), await reservePort()];
  const start = async () => teardown.add(await startEmbeddedPostgres(folder, PASSWORD, [`port=${port}`]));
  let server = await start();
  return {
    port,
    url: Object.assign(new URL(server.url), { port }).href,
    async killFor(outage: () => Promise<unknown>): Promise<void> {
      const pid = Number.parseInt(readFileSync(join(folder, "postmaster.pid"), "utf8"), 10);
      process.kill(pid, "SIGSTOP");
      const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g).map(Number);
      for (const one of [...children, pid]) process.kill(one, "SIGKILL");
      await server.stop();
      await outage();
      server = await start();
    },
  };
}

/** In transaction mode, through which no notification comes. */
export async function startPgBouncer(teardown: Teardown, postgresPort: number) {
  const [folder, port] = [scratchFolder(teardown), await reservePort()];
  writeFileSync(join(folder, "users"), `"scopeward" "${PASSWORD}"\n`);
  const settings = {
    listen_addr: "127.0.0.1",
    listen_port: port,
    unix_socket_dir: "",
    auth_type: "scram-sha-256",
    auth_file: "users",
    pool_mode: "transaction",
    server_login_retry: 1,
    ...(process.getuid() === 0 && { user: "nobody" }),
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name} = ${value}\n`);
  const databases = `[databases]\npostgres = host=127.0.0.1 port=${postgresPort}\n`;
  writeFileSync(join(folder, "pgbouncer.ini"), `${databases}[pgbouncer]\n${lines.join("")}`);
  let bouncer: Process;
  const start = async () => {
    bouncer = new Process("pgbouncer", ["pgbouncer.ini"], {}, folder);
    await bouncer.line("stderr", /process up/);
  };
  teardown.defer(() => bouncer.stop("SIGKILL"));
  await start();
  return {
    port,
    async killFor(outage: () => Promise<unknown>): Promise<void> {
      await bouncer.stop("SIGKILL");
      await outage();
      await start();
    },
  };
}
