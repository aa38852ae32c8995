import { authServerSettings, oidcProviderFields, webhookFields } from "@scopeward/auth-server";
import { EVENT_TYPES } from "@scopeward/core";
import { API_VERSION, KINDS, type OpenApiSchema, openApiOf } from "@scopeward/crds";
import { operatorSettings } from "@scopeward/operator";
import { REFUSALS, sidecarSettings } from "@scopeward/sidecar";
import * as z from "zod";
import { defaultValues, isGroup, valuesSchema } from "./chart.ts";
import { METRICS_BY_COMPONENT, type MetricDefinition } from "./monitoring/registries.ts";

function table(heads: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return [heads, heads.map(() => "---"), ...rows].map(line).join("\n");
}

function page(...blocks: string[]): string {
  return `${blocks.join("\n\n")}\n`;
}

function typeOf(schema: OpenApiSchema): string {
  if (schema.enum) return schema.enum.map((value) => `\`${value}\``).join(", ");
  if (!schema.items) return schema.type ?? "quantity";
  return `list of ${typeOf(schema.items)}${schema.maxItems ? `, up to ${schema.maxItems}` : ""}`;
}

function defaultOf({ default: value }: OpenApiSchema, isRequired: boolean): string {
  if (isRequired) return "required";
  return value === undefined || value === "" || typeof value === "object" ? "" : `\`${value}\``;
}

function fieldRows(schema: OpenApiSchema, prefix: string): string[][] {
  if (schema.items) return fieldRows(schema.items, `${prefix}[]`);
  return Object.entries(schema.properties ?? {}).flatMap(([name, field]) => [
    [
      `\`${prefix}.${name}\``,
      typeOf(field),
      defaultOf(field, schema.required?.includes(name) ?? false),
      field.description ?? "",
    ],
    ...(name === "conditions" ? [] : fieldRows(field, `${prefix}.${name}`)),
  ]);
}

export function resourcesPage(): string {
  return page(
    "# Resources",
    `All three are namespaced, in \`${API_VERSION}\`, and \`kubectl get scopeward\` lists them. Durations are written as \`90s\`, \`15m\` or \`720h\`.`,
    ...KINDS.flatMap(({ kind, description, nameRule, spec, status }) => [
      `## ${kind}`,
      description + (nameRule ? ` T${nameRule.message.slice(1)}.` : ""),
      table(
        ["Field", "Type", "Default", "Meaning"],
        [...fieldRows(openApiOf(spec), "spec"), ...fieldRows(openApiOf(status), "status")],
      ),
    ]),
  );
}

function meaningOf(field: OpenApiSchema): string {
  return [field.description, field.enum && `One of ${typeOf(field)}.`].filter(Boolean).join(" ");
}

function settingsTable(schema: z.ZodType, head = "Variable"): string {
  const { properties = {}, required = [] } = openApiOf(schema);
  const rows = Object.entries(properties).map(([name, field]) => [
    `\`${name}\``,
    defaultOf(field, required.includes(name)),
    meaningOf(field),
  ]);
  return table([head, "Default", "Meaning"], rows);
}

export function settingsPage(): string {
  return page(
    "# Settings",
    "Each server reads environment variables. If any is wrong it names them all and exits with 1. A listener is `host:port`, or `:port` for every address.",
    "## `scopeward auth-server`",
    settingsTable(authServerSettings),
    "### A provider's fields",
    settingsTable(z.object(oidcProviderFields), "Field"),
    "### A webhook's fields",
    settingsTable(z.object(webhookFields), "Field"),
    "## `scopeward operator`",
    settingsTable(operatorSettings),
    "## `scopeward sidecar`",
    "In a cluster the webhook sets these.",
    settingsTable(sidecarSettings),
  );
}

export function refusalsPage(): string {
  const rows = Object.entries(REFUSALS).map(([reason, [status, code, message]]) => [
    `\`${reason}\``,
    String(status),
    String(code),
    message,
  ]);
  return page(
    "# The sidecar's refusals",
    "Each is a JSON-RPC error with the reason in `error.data.reason`, and with the request's id if the body was read. The same reason is in the sidecar's log and metrics. " +
      "A refused notification gets 400 in place of 200, and `unknown_method` gets 404 from revision 2026-07-28 on.",
    table(["Reason", "HTTP status", "JSON-RPC code", "Meaning"], rows),
  );
}

export function eventsPage(): string {
  const rows = Object.entries(EVENT_TYPES).map(([type, meaning]) => [`\`${type}\``, meaning]);
  return page(
    "# Types of audit event",
    "[The audit log](../audit.md) has their fields.",
    table(["Type", "Meaning"], rows),
  );
}

function valueRows(schema: OpenApiSchema, defaults: Record<string, unknown>, prefix: string): string[][] {
  return Object.entries(schema.properties ?? {}).flatMap(([name, field]) => {
    const row = (fallback: string): string[] => [`\`${prefix}${name}\``, fallback, meaningOf(field)];
    if (!isGroup(field)) return [row(`\`${JSON.stringify(defaults[name])}\``)];
    return [row(""), ...valueRows(field, defaults[name] as Record<string, unknown>, `${prefix}${name}.`)];
  });
}

export function chartValuesPage(): string {
  return page(
    "# The chart's values",
    "A key that is not here is refused.",
    table(["Value", "Default", "Meaning"], valueRows(valuesSchema, defaultValues, "")),
  );
}

function metricsTable(metrics: MetricDefinition[]): string {
  const rows = metrics.map(({ name, type, labelNames, help }) => [
    `\`${name}\``,
    type,
    labelNames.map((label) => `\`${label}\``).join(", "),
    help,
  ]);
  return table(["Metric", "Type", "Labels", "Meaning"], rows);
}

export function metricsPage(): string {
  return page(
    "# Metrics",
    "Each process serves these at `/metrics`, with Node's `process_*` and `nodejs_*`. No label takes a value that a caller chooses. " +
      "[Monitoring](../monitoring.md) has the ports, and the labels that a scrape adds.",
    "## The sidecar",
    "`reason` is one of [the refusals](refusals.md).",
    metricsTable(METRICS_BY_COMPONENT.sidecar),
    "## The auth server",
    metricsTable(METRICS_BY_COMPONENT.auth),
    "## The operator",
    metricsTable(METRICS_BY_COMPONENT.operator),
  );
}
