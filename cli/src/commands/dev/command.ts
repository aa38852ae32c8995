import { localUsers } from "@scopeward/auth-server";
import { Catalog } from "@scopeward/auth-server/catalog";
import {
  coalesce,
  createLogger,
  FailureLogger,
  messageOf,
  repeat,
  runUntilSignalled,
  type Service,
  StartupError,
  startService,
} from "@scopeward/core";
import { checkFiles } from "../../files/check.ts";
import { STANDARD_INPUT } from "../../files/discover.ts";
import { formatProblem, isError, type Problem } from "../../files/problem.ts";
import { EXIT, UsageError } from "../../output/exit.ts";
import { startLocalAuthServer } from "./local-auth-server.ts";
import { LocalCluster } from "./local-cluster.ts";
import { DevState } from "./state.ts";
import { type DevSummary, SUMMARY_FILE } from "./summary.ts";
import { watchFiles } from "./watch.ts";

export interface DevOptions {
  file: string[];
  port: number;
  state: string;
  user?: string[];
  json?: boolean;
}

const DRIFT_MS = 1000;

export async function dev(options: DevOptions): Promise<number> {
  if (options.file.includes(STANDARD_INPUT))
    throw new UsageError("scopeward dev follows files as they are saved, so it cannot read standard input.");
  // Validate before starting anything slow.
  const wrongUser = options.user?.some((user) => !user.trim())
    ? "it must be NAME:PASSWORD:GROUP,GROUP"
    : localUsers.safeParse(options.user?.join("\n") ?? "").error?.issues[0]?.message;
  if (wrongUser) throw new UsageError(`--user is wrong: ${wrongUser}.`);
  const { problems } = await checkFiles(options.file);
  if (problems.some(isError)) throw new StartupError(problems.map(formatProblem).join("\n"));
  await runUntilSignalled((signal) => startDev(options, signal));
  return EXIT.ok;
}

function startDev(options: DevOptions, signal: AbortSignal): Promise<Service> {
  return startService(async (teardown) => {
    const log = createLogger("dev", "info");
    const state = teardown.add(new DevState(options.state));
    const { issuer, metricsUrl, databaseUrl, environmentOf } = await startLocalAuthServer(
      options,
      state,
      teardown,
      signal,
    );
    const summarise = (): DevSummary => {
      const summary = { issuer, adminKey: state.values.adminKey, metricsUrl, ...cluster.summary() };
      state.write(SUMMARY_FILE, JSON.stringify(summary));
      return summary;
    };
    const catalog = teardown.add(new Catalog(databaseUrl));
    const cluster = teardown.add(new LocalCluster({ catalog, state, log, environmentOf, onRestart: summarise }));

    const failures = new FailureLogger(log, "Syncing the catalog");
    const started = Promise.withResolvers<void>();
    let isEdited = false;
    const sync = coalesce(async () => {
      await started.promise;
      if (signal.aborted) return;
      try {
        if (isEdited) {
          isEdited = false;
          await apply(cluster, options.file, signal).then(
            () => log.info({ servers: summarise().servers.map(({ url }) => url) }, "the edit is in force"),
            (error) => console.error(`${messageOf(error)}\nThe edit is not in force. The last good state stays.`),
          );
        }
        await cluster.repairDrift();
        failures.recovered();
      } catch (error) {
        failures.failed(error);
      }
    });
    const onEdit = (): void => {
      isEdited = true;
      void sync();
    };
    // Start watching before the first read, so that no edit is missed.
    teardown.add(await watchFiles(options.file, state.folder, onEdit));
    await apply(cluster, options.file, signal);
    started.resolve();
    teardown.add(repeat(() => sync().then(() => DRIFT_MS)));

    console.log(options.json ? JSON.stringify(summarise()) : describe(summarise(), options));
    return {};
  });
}

async function apply(cluster: LocalCluster, paths: string[], signal: AbortSignal): Promise<void> {
  const { manifests, problems } = await checkFiles(paths);
  const own = problems.some(isError) ? [] : await cluster.findProblems(manifests);
  // A faulty Secret is found by both.
  const isRepeated = ({ resource, field }: Problem): boolean =>
    own.some((one) => one.resource === resource && one.field === field);
  const all = [...problems.filter((one) => !isRepeated(one)), ...own];
  const report = all.map(formatProblem).join("\n");
  if (all.some(isError)) throw new StartupError(report);
  if (report) console.error(report);
  await cluster.apply(manifests, signal);
}

function describe({ issuer, servers, clients }: DevSummary, options: DevOptions): string {
  const [server] = servers;
  const client = clients.find(({ clientSecret, tokenFile }) => clientSecret ?? tokenFile);
  return [
    `Auth server  ${issuer}`,
    ...servers.map(({ name, url }) => `Server       ${name}  ${url}`),
    ...clients.map(
      ({ name, clientId, tokenFile }) => `Client       ${name}  ${clientId}${tokenFile ? `  ${tokenFile}` : ""}`,
    ),
    ...(server && client
      ? ["", `For a token: scopeward token ${server.url} --client ${client.name} --state ${options.state}`]
      : []),
    options.user
      ? `Give a server's URL to an MCP client and sign in. Your connected apps are at ${issuer}/account`
      : "To sign in as a person, add --user NAME:PASSWORD:GROUP",
    `See what happens: scopeward audit --follow --state ${options.state}, or ${issuer}/admin in the group admins`,
    "Edits apply as you save them. Ctrl-C stops everything.",
  ].join("\n");
}
