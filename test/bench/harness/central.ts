import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { Pool } from "undici";
import { startEmbeddedPostgres } from "../../../cli/src/commands/dev/embedded-postgres.ts";
import { issueCaCertificate, issueServingCertificate } from "../../../operator/src/certificates/x509.ts";
import { Process } from "../../harness/process.ts";
import { scratchFolder } from "../../harness/scratch.ts";
import { ADMIN_KEY, MASTER_KEY, Stack } from "../../harness/stack.ts";

/** As in bin/scopeward. */
export const NODE_FLAGS = ["--v8-pool-size=1", "--min-semi-space-size=2"];

/** With default settings, so it syncs each commit. Resolves to its URL. */
export async function startDurablePostgres(teardown: Teardown): Promise<string> {
  return teardown.add(await startEmbeddedPostgres(join(scratchFolder(teardown), "postgres"), "bench")).url;
}

/** A stack whose auth server is a process of its own. Sidecars need the variables `feed` to reach it over TLS. */
export async function startCentral(teardown: Teardown, { isEmpty = false, variables = {} } = {}) {
  const stack = await Stack.start(teardown, { databaseUrl: await startDurablePostgres(teardown), isEmpty });
  await stack.auth.stop();
  const [authority, folder] = [await issueCaCertificate(undefined), scratchFolder(teardown)];
  const { cert, key } = await issueServingCertificate(authority, "127.0.0.1");
  for (const [name, text] of Object.entries({ "tls.crt": cert, "tls.key": key }))
    writeFileSync(join(folder, name), text);
  const auth = new Process(process.execPath, [...NODE_FLAGS, join(import.meta.dirname, "auth-server.ts")], {
    DATABASE_URL: stack.databaseUrl,
    SCOPEWARD_ISSUER: stack.issuer,
    SCOPEWARD_MASTER_KEY: MASTER_KEY,
    SCOPEWARD_ADMIN_KEYS: ADMIN_KEY,
    SCOPEWARD_LISTEN: new URL(stack.issuer).host,
    SCOPEWARD_FEED_LISTEN: `127.0.0.1:${stack.feedPort}`,
    SCOPEWARD_FEED_TLS_DIR: folder,
    SCOPEWARD_METRICS_LISTEN: "127.0.0.1:0",
    ...variables,
  });
  teardown.defer(() => auth.stop("SIGKILL"));
  await auth.line("stderr", /"listening"/);
  const feed = { SCOPEWARD_FEED_URL: `https://127.0.0.1:${stack.feedPort}`, SCOPEWARD_FEED_CA: authority.cert };
  const feedPool = new Pool(feed.SCOPEWARD_FEED_URL, { connect: { ca: authority.cert }, allowH2: false });
  teardown.defer(() => feedPool.destroy());
  return { stack, auth, feed, feedPool };
}
