import { EXIT, UsageError } from "../../output/exit.ts";
import { printable } from "../../output/terminal.ts";
import { checkAuthorizationServer } from "./authorization-server.ts";
import { type Check, CheckRunner, ChecksAborted } from "./check-runner.ts";
import { checkResourceServer } from "./resource-server.ts";
import { checkWithTestClient } from "./test-client.ts";

export interface DoctorOptions {
  register: boolean;
  json?: boolean;
}

export async function doctor(given: string, options: DoctorOptions): Promise<number> {
  const url = URL.parse(given);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password)
    throw new UsageError("Give the server's http or https URL, with no user, such as https://tickets.example.com/mcp.");
  const runner = new CheckRunner(url);
  try {
    const resource = await checkResourceServer(runner, url);
    const server = await checkAuthorizationServer(runner, resource.issuer);
    if (options.register && server.register) await checkWithTestClient(runner, server, server.register, resource);
    else runner.skip("registration", "No client was registered, so /authorize was not tried.");
  } catch (error) {
    if (!(error instanceof ChecksAborted)) throw error;
    runner.skip("rest", "The other checks depend on that one.");
  }
  const ok = runner.checks.every(({ status }) => status !== "fail");
  console.log(options.json ? JSON.stringify({ ok, url: url.href, checks: runner.checks }) : describe(runner.checks));
  return ok ? EXIT.ok : EXIT.failed;
}

function describe(checks: Check[]): string {
  const line = (text: string): string => printable(text.length > 600 ? `${text.slice(0, 600)}…` : text);
  const count = (wanted: Check["status"]): number => checks.filter(({ status }) => status === wanted).length;
  return [
    ...checks.flatMap(({ status, message, fix }) => [
      `${status === "pass" || status === "skip" ? status : status.toUpperCase()}  ${line(message)}`,
      ...(fix ? [`      Fix: ${line(fix)}`] : []),
    ]),
    `\n${count("pass")} passed, ${count("warn")} warned, ${count("fail")} failed`,
  ].join("\n");
}
