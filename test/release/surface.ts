import { createRequire } from "node:module";
import { join } from "node:path";
import { authServerSettings, oidcProviderFields, webhookFields } from "@scopeward/auth-server";
import * as core from "@scopeward/core";
import { KINDS, type OpenApiSchema, openApiOf } from "@scopeward/crds";
import { operatorSettings } from "@scopeward/operator";
import { REFUSALS, sidecarSettings } from "@scopeward/sidecar";
import * as z from "zod";
import { addPublicRoutes } from "../../auth-server/src/main/public-routes.ts";
import { createApp } from "../../auth-server/src/platform/http.ts";
import { Metrics } from "../../auth-server/src/platform/metrics.ts";
import { addFeedRoutes } from "../../auth-server/src/sidecar-api/routes.ts";
import { requireAuthOptions } from "../../middleware/src/guard/options.ts";
import { valuesSchema } from "../../tools/chart.ts";
import { METRICS_BY_COMPONENT } from "../../tools/monitoring/registries.ts";
import { ROOT, run, SCOPEWARD } from "../harness/process.ts";

function fieldsOf(schema: OpenApiSchema, path: string): string[] {
  if (schema.items) return fieldsOf(schema.items, `${path}[]`);
  const fields = Object.entries(schema.properties ?? {}).flatMap(([name, field]) => {
    const at = `${path}.${name}`;
    const hasDefault = field.default !== undefined && typeof field.default !== "object";
    return [
      `${at}: ${field.type ?? "any"}`,
      ...(schema.required?.includes(name) ? [] : [`${at} may be left out`]),
      ...(hasDefault ? [`${at} defaults to ${JSON.stringify(field.default)}`] : []),
      ...fieldsOf(field, at),
    ];
  });
  return [...fields, ...(schema.enum ?? []).map((value) => `${path} may be ${value}`)];
}

async function routesOf(listener: string, add: (app: ReturnType<typeof createApp>) => void): Promise<string[]> {
  const app = createApp(core.createLogger("test", "silent" as never), new Metrics(core.createRegistry()));
  const routes = [];
  app.addHook("onRoute", ({ method, url }) => void routes.push(...[method].flat().map((one) => `${one} ${url}`)));
  add(app);
  await app.ready();
  // The names of styles and scripts are for the pages alone.
  return routes.filter((route) => !/^HEAD | \/assets\//.test(route)).map((route) => `route ${listener} ${route}`);
}

async function flagsOf(...command: string[]): Promise<string[]> {
  const { stdout } = await run(SCOPEWARD, [...command, "--help"]);
  const [options, commands = ""] = stdout.split("\nCommands:\n");
  const name = ["scopeward", ...command].join(" ");
  const flags = [...options.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)/gm)].flatMap(([, ...both]) => both.filter(Boolean));
  const lines = flags.map((flag) => `flag ${name} ${flag}`);
  for (const [, child] of commands.matchAll(/^ {2}(?!help\b)([a-z-]+)/gm))
    lines.push(...(await flagsOf(...command, child)));
  return lines;
}

/** What each of the npm package's exports gives, as a program that requires it sees it. */
function exportsOf(manifest: string): string[] {
  const require = createRequire(manifest);
  const paths = Object.keys(require(manifest).exports).filter((path) => !path.includes("*"));
  return paths
    .map((path) => `scopeward${path.slice(1)}`)
    .flatMap((name) => Object.entries(require(name)).map(([key, value]) => `export ${name} ${key}: ${typeof value}`));
}

const SETTINGS = {
  "auth-server": authServerSettings,
  provider: z.object(oidcProviderFields),
  webhook: z.object(webhookFields),
  operator: operatorSettings,
  sidecar: sidecarSettings,
};

/** The public interface, one item on each line. A compatible change only adds lines. */
export async function surface(): Promise<string[]> {
  const dependencies = { settings: {}, clients: {}, brand: { logo: {} } } as never;
  return [
    ...(await routesOf("public", (app) => addPublicRoutes(app, dependencies))),
    ...(await routesOf("feed", (app) => addFeedRoutes(app, dependencies, undefined, undefined))),
    ...(await flagsOf()),
    ...exportsOf(join(ROOT, "package.json")),
    ...fieldsOf(openApiOf(requireAuthOptions), "option requireAuth"),
    ...KINDS.flatMap(({ kind, spec, status }) => [
      ...fieldsOf(openApiOf(spec), `field ${kind}.spec`),
      ...fieldsOf(openApiOf(status), `field ${kind}.status`),
    ]),
    ...Object.entries(SETTINGS).flatMap(([owner, schema]) => fieldsOf(openApiOf(schema), `setting ${owner}`)),
    ...fieldsOf(valuesSchema, "value chart"),
    ...Object.entries(METRICS_BY_COMPONENT).flatMap(([owner, metrics]) =>
      metrics.flatMap(({ name, type, labelNames }) => [
        `metric ${owner} ${name}: ${type}`,
        ...labelNames.map((label) => `metric ${owner} ${name} has ${label}`),
      ]),
    ),
    ...Object.entries(REFUSALS).map(([reason, [status, code]]) => `refusal ${reason}: ${status} ${code}`),
    ...Object.keys(core.EVENT_TYPES).map((type) => `event ${type}`),
  ].sort();
}
