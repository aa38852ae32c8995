import { messageOf, setting } from "@scopeward/core";
import { readSecretFile } from "../../files/secret-file.ts";
import { CommandFailed, UsageError } from "../../output/exit.ts";
import { printable } from "../../output/terminal.ts";
import { readSummary } from "../dev/summary.ts";

export interface AdminOptions {
  issuer?: string;
  adminKeyFile?: string;
  state: string;
}

/** With a body the request is a POST. */
export type AdminApi = <T>(path: string, body?: object) => Promise<T>;

/** A transient failure: the request may be retried. */
export class Unavailable extends CommandFailed {}

const TIMEOUT_MS = 30_000;

export async function connectAdminApi(options: AdminOptions): Promise<AdminApi> {
  const { issuer, adminKey } = await findAccess(options);
  return async <T>(path: string, body?: object): Promise<T> => {
    const response = await fetch(`${issuer}/v1/admin${path}`, {
      headers: { authorization: `Bearer ${adminKey}`, ...(body && { "content-type": "application/json" }) },
      ...(body && { method: "POST", body: JSON.stringify(body) }),
      redirect: "error",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch((cause) => {
      throw new Unavailable(`${issuer} did not answer: ${messageOf(cause)}`);
    });
    const result = Object(await response.json().catch(() => undefined));
    if (response.ok && Object.keys(result).length > 0) return result;
    if (response.status === 401) throw new CommandFailed(`${issuer} does not know this admin key.`);
    const message = printable(
      String(result.error_description ?? `${issuer} answered ${response.status}, and not as Scopeward does.`),
    );
    if (response.status === 400) throw new UsageError(message);
    throw response.status >= 429 || response.ok ? new Unavailable(message) : new CommandFailed(message);
  };
}

async function findAccess(options: AdminOptions): Promise<{ issuer: string; adminKey: string }> {
  const given = options.issuer ?? (process.env.SCOPEWARD_ISSUER || undefined);
  const key = options.adminKeyFile ? await readSecretFile(options.adminKeyFile) : process.env.SCOPEWARD_ADMIN_KEY;
  const usage = "Give --issuer, with --admin-key-file or SCOPEWARD_ADMIN_KEY";
  if (given === undefined && !key) {
    return readSummary(options.state).catch(() => {
      throw new UsageError(`${usage}; or the --state of a running scopeward dev.`);
    });
  }
  // The chart's Secret may hold several.
  const [adminKey] = setting.list.parse(key ?? "");
  if (given === undefined || !adminKey) throw new UsageError(`${usage}.`);
  if (!/^[!-~]+$/.test(adminKey)) throw new UsageError("The admin key has characters that no key can have.");
  const { data: issuer, error } = setting.secureOrigin.safeParse(given);
  if (!issuer) throw new UsageError(`The issuer ${given} ${error?.issues[0]?.message}.`);
  return { issuer, adminKey };
}
