import { messageOf, ServerUrl } from "@scopeward/core";
import { type MCPToolServer, refOf, urlOf } from "@scopeward/crds";
import { parseStrictJson, Refusal } from "@scopeward/sidecar";
import { type CallerSpec, instant } from "../../files/policy-test.ts";
import { EXIT, UsageError } from "../../output/exit.ts";
import { isObject } from "../../output/json.ts";
import { printable } from "../../output/terminal.ts";
import { findAllowedCallers, isPublic } from "./allowed-callers.ts";
import { findClient } from "./caller.ts";
import { explainCall } from "./explanation.ts";
import { type ResourceSet, serverContextOf, targetOf, whyRoutesDoNotDecide } from "./server-context.ts";
import { readCluster, readFiles } from "./sources.ts";
import { describeAllowedCallers, describeExplanation } from "./text.ts";

export interface ExplainOptions {
  file?: string[];
  namespace?: string;
  server?: string;
  tool?: string;
  resource?: string;
  prompt?: string;
  path?: string;
  args?: string;
  user?: string;
  group?: string[];
  subject?: string;
  client?: string;
  actor?: string;
  scope?: string[];
  param?: string[];
  now?: string;
  json?: boolean;
}

export async function explain(options: ExplainOptions): Promise<number> {
  const target = targetOf(options);
  if (!target) throw new UsageError("Say what is called: --tool, --resource or --prompt, or --path for a route.");
  if (options.path?.startsWith("/") === false)
    throw new UsageError("--path must begin with /, such as /download/report.pdf.");
  const caller = callerSpecOf(options);
  const args = argumentsOf(options);
  const now = timeOf(options);
  const resources = await (options.file ? readFiles(options.file, options.namespace) : readCluster(options.namespace));
  const context = serverContextOf(chooseServer(resources, options), resources);
  const problem = whyRoutesDoNotDecide(context, target);
  if (problem) throw new UsageError(`--path ${problem}.`);

  if (!caller) {
    const allowedCallers = findAllowedCallers(context, target);
    console.log(options.json ? JSON.stringify(allowedCallers) : describeAllowedCallers(allowedCallers));
    return allowedCallers.grants.length > 0 || isPublic(allowedCallers) ? EXIT.ok : EXIT.failed;
  }
  if (caller.client && !findClient(context, caller.client))
    console.error(
      printable(`No OAuthClient ${caller.client} was found. This assumes that it exists, with no ceiling.`),
    );
  if (caller.groups?.some((group) => group.includes(",") && !group.includes("=")))
    console.error("A comma is taken as part of a group's name. For several groups, give --group again.");
  for (const name of new ServerUrl(urlOf(context.server)).names.filter((one) => !caller.params?.[one]))
    console.error(`The server's URL has {${name}}. Without --param ${name}=VALUE, a condition that reads it fails.`);
  const explanation = explainCall(context, { caller, target, args, now });
  console.log(options.json ? JSON.stringify(explanation) : describeExplanation(explanation));
  return explanation.allowed ? EXIT.ok : EXIT.failed;
}

function callerSpecOf({
  user,
  group,
  subject,
  client,
  actor,
  scope,
  param,
  args,
  now,
}: ExplainOptions): CallerSpec | undefined {
  if ([user, client, actor, subject, ...(group ?? [])].includes(""))
    throw new UsageError("--user, --group, --subject, --client and --actor may not be empty.");
  if ((actor ?? subject) && !(user ?? group)) throw new UsageError("--actor and --subject go with --user or --group.");
  if (user ?? group ?? client)
    return {
      user,
      groups: group,
      subject,
      client,
      actor,
      scopes: scope?.flatMap((one) => one.split(" ")),
      params: param && paramsOf(param),
    };
  if (scope ?? param ?? args ?? now)
    throw new UsageError("--scope, --param, --args and --now need a caller: --user, --group or --client.");
  return undefined;
}

function paramsOf(given: string[]): Record<string, string> {
  const pairs = given.map((one) => /^(\w+)=(.+)$/.exec(one)?.slice(1));
  if (pairs.includes(undefined)) throw new UsageError("--param must be NAME=VALUE, such as workspace=acme.");
  return Object.fromEntries(pairs.filter((pair) => pair !== undefined));
}

function argumentsOf({ args = "{}" }: ExplainOptions): Record<string, unknown> {
  try {
    // JSON.parse gives the better syntax error. The sidecar's parser then rejects what a sidecar would.
    JSON.parse(args);
    const parsed = parseStrictJson(Buffer.from(args));
    if (isObject(parsed)) return parsed;
    throw new Error("it is not an object");
  } catch (error) {
    throw new UsageError(
      `--args must be a JSON object, such as '{"amount": 900}': ${error instanceof Refusal ? error.message : messageOf(error)}`,
    );
  }
}

function timeOf({ now }: ExplainOptions): Date {
  if (now === undefined) return new Date();
  const { error } = instant.safeParse(now);
  if (error) throw new UsageError(`--now ${error.issues[0]?.message}.`);
  return new Date(now);
}

function chooseServer({ servers }: ResourceSet, { server: name, namespace }: ExplainOptions): MCPToolServer {
  const [server, another] = servers.filter(
    ({ metadata }) => name === undefined || [metadata.name, refOf(metadata)].includes(name),
  );
  const known = servers.map(({ metadata }) => refOf(metadata)).join(", ") || "none";
  if (another) throw new UsageError(`Say which server, with --server. There are: ${known}.`);
  if (server) return server;
  const which = `${name ? ` ${name}` : ""}${namespace ? ` in the namespace ${namespace}` : ""}`;
  throw new UsageError(`There is no MCPToolServer${which}. There are: ${known}.`);
}
