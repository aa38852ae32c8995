import { StartupError } from "@scopeward/core";
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { CommandFailed, EXIT, UsageError } from "./output/exit.ts";
import { runAuthServer, runBootstrap, runOperator, runSidecar } from "./servers.ts";

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError("It must be a number from 0 to 65535.");
  return Number(text);
}

function parseCount(text: string): number {
  if (!/^\d{1,7}$/.test(text)) throw new InvalidArgumentError("It must be a number below ten million.");
  return Number(text);
}

/** Each command's code is imported only when it runs, so that a sidecar loads none of the others. */
async function run(): Promise<number> {
  let outcome: Promise<number> | undefined;
  const program = new Command("scopeward")
    .description("OAuth and per-tool policy for MCP servers.")
    .version(manifest.version)
    .exitOverride();
  const command = (name: string, description: string): Command => program.command(name).description(description);
  const files = (): Option =>
    new Option("-f, --file <path>", "a file or folder of YAML or JSON; may be repeated")
      .argParser(collect)
      .makeOptionMandatory();
  const state = (): Option =>
    new Option("--state <dir>", "where scopeward dev keeps its database and secrets").default(".scopeward");
  const withAdminOptions = (one: Command): Command =>
    one
      .option("--issuer <url>", "the auth server (default: SCOPEWARD_ISSUER, or else a running scopeward dev)")
      .option("--admin-key-file <path>", "a file with an admin key, in place of SCOPEWARD_ADMIN_KEY")
      .addOption(state());
  const withExitCode =
    <Args extends unknown[]>(handler: (...args: Args) => Promise<number>) =>
    (...args: Args): void => {
      outcome = handler(...args);
    };

  command("dev", "Run the auth server and a sidecar for each server in the files, with no cluster")
    .addOption(files())
    .option("--port <number>", "the auth server's port on 127.0.0.1; 0 takes a free one", parsePort, 4000)
    .addOption(state())
    .option(
      "--user <name:password:groups>",
      "a person who can sign in, with groups separated by commas; may be repeated",
      collect,
    )
    .option("--json", "print one line of JSON when everything is ready")
    .action(withExitCode(async (options) => (await import("./commands/dev/command.ts")).dev(options)));

  command("check", "Find errors and ineffective settings in resources, and run policy tests")
    .addOption(files())
    .option("--against <path>", "the files as they were: also print who gains and loses what; may be repeated", collect)
    .option("--strict", "fail on warnings too")
    .option("--json", "print the result as JSON")
    .action(withExitCode(async (options) => (await import("./commands/check/command.ts")).check(options)));

  command("explain", "Say whether a caller may make a call and why, or with no caller, who may")
    .addOption(files().makeOptionMandatory(false))
    .option("-n, --namespace <name>", "the server's namespace; with no -f, it is read with the current kubeconfig")
    .option("--server <name>", "the MCPToolServer; may be left out if there is only one")
    .addOption(new Option("--tool <name>", "the tool that is called").conflicts(["resource", "prompt", "path"]))
    .addOption(new Option("--resource <uri>", "the resource that is read").conflicts(["prompt", "args"]))
    .addOption(new Option("--prompt <name>", "the prompt that is requested").conflicts("args"))
    .addOption(
      new Option("--path <path>", "the path that is requested, for the server's routes").conflicts([
        "resource",
        "prompt",
        "args",
      ]),
    )
    .option("--args <json>", "the tool's arguments")
    .option("--user <name>", "the person's username")
    .option("--group <name>", "a group of theirs; may be repeated", collect)
    .option("--subject <sub>", "their subject, for a condition that reads it")
    .option("--client <name>", "the client that calls for itself, or that the person uses: a name or an id")
    .option("--actor <sub>", "who acts for the person without their consent page, as after a token exchange")
    .option("--scope <scope>", "a scope of the token; may be repeated (default: all that policy grants)", collect)
    .option("--param <name=value>", "the value of a {name} in the server's URL; may be repeated", collect)
    .option("--now <time>", "when the call is made, such as 2026-03-02T10:00:00Z")
    .option("--json", "print the answer as JSON")
    .action(withExitCode(async (options) => (await import("./commands/explain/command.ts")).explain(options)));

  command("init", "Read an MCP server's tools, and print a starting MCPToolServer and ScopePolicy")
    .usage("[options] <url>\n       scopeward init [options] -- <command> [args...]")
    .argument(
      "[server...]",
      "the server's own URL, with no sidecar in front, or after -- the command of a stdio server",
    )
    .option("--name <name>", "the name of the resources and their scopes (default: what the server calls itself)")
    .option("-n, --namespace <name>", "their namespace")
    .option("--pin", "pin each tool's definition with a digest")
    .option("--header <header>", 'a header to send, as "Name: value" or @FILE; may be repeated', collect)
    .addOption(new Option("--remote", "the server stays at the URL (the default for https)").conflicts("inPod"))
    .option("--in-pod", "the server will run in your own pod (the default for http)")
    .option("--client-id <id>", "the client for a sign-in at a remote server, in place of registering one")
    .option("--client-secret-file <path>", "a file with that client's secret, if it has one")
    .option(
      "--redirect-port <number>",
      "the sign-in returns to http://127.0.0.1:PORT/callback (default: a free one)",
      parsePort,
    )
    .option("--no-browser", "print the sign-in link, and do not open it")
    .option("--image <image>", "with a command: also write a Deployment of this image")
    .option("--timeout <seconds>", "how long the listing may take (default: 30, or 120 for a command)", parseCount)
    .option("-o, --output <path>", "write a new file; one that exists is never overwritten")
    .action(
      withExitCode(async (operands, options) => {
        const { init, sourceOf } = await import("./commands/init/command.ts");
        return init(sourceOf(operands, process.argv), options);
      }),
    );

  command("token", "Get an access token with a client's credentials")
    .addHelpText(
      "after",
      "\nWith no credential flags it uses a labelled pod's SCOPEWARD_TOKEN_FILE and SCOPEWARD_ISSUER.",
    )
    .argument("[url]", "the server's URL; may be left out if the client can reach only one")
    .addOption(
      new Option("--client <name>", "a client of a running scopeward dev").conflicts([
        "secret",
        "issuer",
        "clientId",
        "clientSecretFile",
      ]),
    )
    .addOption(state())
    .addOption(
      new Option("--secret <name>", "a client's Secret, read with the current kubeconfig").conflicts(
        "clientSecretFile",
      ),
    )
    .option("-n, --namespace <name>", "the Secret's namespace")
    .option("--issuer <url>", "the auth server")
    .option("--client-id <id>", "the client's id")
    .option("--client-secret-file <path>", "a file with the client's secret, in place of SCOPEWARD_CLIENT_SECRET")
    .option("--scope <scope>", "a scope to ask for; may be repeated (default: all that are granted)", collect)
    .option("--json", "print the whole token response")
    .action(withExitCode(async (url, options) => (await import("./commands/token/command.ts")).token(url, options)));

  command("connect", "Serve a protected MCP server on standard input and output, for clients that cannot do OAuth")
    .argument("<url>", "the server's URL")
    .option("--login", "only get a person's approval, and exit")
    .addOption(new Option("--logout", "revoke and forget every approval for this server").conflicts("login"))
    .option("--scope <scope>", "a scope to ask for; may be repeated (default: all that the person has)", collect)
    .option("--client-id <id>", "a public OAuthClient to use, in place of registering")
    .option("--name <name>", "the name to register, which the person sees (default: scopeward connect on HOST)")
    .option(
      "--state <dir>",
      "where the key and tokens are kept (default: scopeward in XDG_STATE_HOME or ~/.local/state)",
    )
    .option("--no-browser", "print the approval link, and do not open it")
    .action(
      withExitCode(async (url, options) => (await import("./commands/connect/command.ts")).connect(url, options)),
    );

  withAdminOptions(
    command("revoke", "Revoke or list access by grant, person, client or server; a grant must match every filter"),
  )
    .option("--grant <id>", "one grant")
    .option("--person <name>", "a username or a subject")
    .option("--client <id>", "a client id, or an OAuthClient's name")
    .option("--server <url>", "a server's URL, or its name")
    .option("--list", "list the grants, and revoke nothing")
    .option("--json", "print the result as JSON")
    .action(withExitCode(async (options) => (await import("./commands/admin/revoke.ts")).revoke(options)));

  const audit = withAdminOptions(
    command("audit", "Print, follow or export the audit log; an event must match every filter"),
  )
    .option("--server <name>", "a server's name, namespace/name or URL")
    .option("--subject <name>", "a username or a subject")
    .option("--client <id>", "a client id, or an OAuthClient's name")
    .option("--tool <name>", "a tool")
    .option("--decision <decision>", "allow or deny")
    .option("--type <types>", "types of event, separated by commas, such as call or token.*")
    .option("--since <time>", "a time, a date, or how long ago, such as 90m or 7d")
    .option("--until <time>", "the end of the period, in the same forms as --since")
    .option("--reason <code>", "a refusal's reason")
    .option("--request-id <id>", "a request's X-Request-Id")
    .option("--search <text>", "text anywhere in an event")
    .option(
      "--limit <number>",
      "only this many of the latest events (default: 50, or all with --since or --format)",
      parseCount,
    )
    .addOption(new Option("--follow", "keep printing new events").conflicts("until"))
    .addOption(new Option("--format <format>", "export in this format").choices(["jsonl", "csv"]).conflicts("json"))
    .option("--json", "print the events as JSON; with --follow, one on each line")
    .action(withExitCode(async (options) => (await import("./commands/admin/audit.ts")).audit(options)));
  withAdminOptions(audit.command("verify").description("Check that no event was changed, removed or reordered"))
    .option(
      "--checkpoints <path>",
      "an auth server log with checkpoints to compare against, or - for stdin; may be repeated",
      collect,
    )
    .option("--key <key>", "trust only this public key, and not those that the server names; may be repeated", collect)
    .option("--since <time>", "start at this day, in UTC")
    .option("--json", "print the result as JSON")
    .action(
      withExitCode(async (_options, self: Command) =>
        (await import("./commands/admin/verify.ts")).verify(self.optsWithGlobals()),
      ),
    );

  command("doctor", "Walk an MCP server's discovery and OAuth as a client would, and say what to fix")
    .argument("<url>", "the server's URL")
    .option("--no-register", "do not register a client, and skip the checks that need one")
    .option("--json", "print the checks as JSON")
    .action(withExitCode(async (url, options) => (await import("./commands/doctor/command.ts")).doctor(url, options)));

  command("operator", "Run the operator, set up by environment variables").action(withExitCode(runOperator));
  command("auth-server", "Run the auth server, set up by environment variables").action(withExitCode(runAuthServer));
  command("sidecar", "Run a sidecar, set up by environment variables").action(withExitCode(runSidecar));

  command("bootstrap", "Make an installation's random keys in a Secret; the chart runs it before the operator").action(
    withExitCode(runBootstrap),
  );

  program.parse();
  return outcome ?? EXIT.usage;
}

function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.usage;
  const isExpected = error instanceof UsageError || error instanceof CommandFailed || error instanceof StartupError;
  console.error(isExpected ? error.message : error);
  return error instanceof UsageError ? EXIT.usage : EXIT.failed;
}

const code = await run().catch(exitCodeOf);
// Flush standard output before exiting, in case it is a pipe.
process.stdout.write("", () => process.exit(code));
