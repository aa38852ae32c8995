import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { startEmbeddedPostgres } from "../../../cli/src/dev/embedded-postgres.ts";
import { Process } from "../../harness/process.ts";
import { scratchFolder } from "../../harness/scratch.ts";
import { ADMIN_KEY, MASTER_KEY, Stack } from "../../harness/stack.ts";

/** A stack whose auth server is a process of its own, on a Postgres with default settings, which syncs each commit. */
export async function startCentral(teardown: Teardown, { isEmpty = false, variables = {} } = {}) {
  const { url } = teardown.add(await startEmbeddedPostgres(join(scratchFolder(teardown), "postgres"), "bench"));
  const stack = await Stack.start(teardown, { databaseUrl: url, isEmpty });
  await stack.auth.stop();
  const auth = new Process(process.execPath, [join(import.meta.dirname, "auth-server.ts")], {
    DATABASE_URL: url,
    SCOPEWARD_ISSUER: stack.issuer,
    SCOPEWARD_MASTER_KEY: MASTER_KEY,
    SCOPEWARD_ADMIN_KEYS: ADMIN_KEY,
    SCOPEWARD_LISTEN: new URL(stack.issuer).host,
    SCOPEWARD_FEED_LISTEN: `127.0.0.1:${stack.feedPort}`,
    SCOPEWARD_METRICS_LISTEN: "127.0.0.1:0",
    ...variables,
  });
  teardown.defer(() => auth.stop("SIGKILL"));
  await auth.line("stderr", /"listening"/);
  return { stack, auth };
}
