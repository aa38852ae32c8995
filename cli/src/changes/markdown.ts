import { nameOfPrincipal } from "@scopeward/core";
import { oneLine } from "../explain/wording.ts";
import { printable } from "../terminal.ts";
import { type AccessChange, FIELDS, type Holder } from "./access.ts";
import type { Comparison, ServerChanges } from "./compare.ts";
import type { SettingChange } from "./settings.ts";

/** A code span that the text cannot end, so that it makes no link, mention or heading. */
function code(text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  const [fence, pad] = ["`".repeat(longest + 1), longest > 0 ? " " : ""];
  return `${fence}${pad}${printable(text)}${pad}${fence}`;
}

export function describeComparison({ servers, unread }: Comparison): string {
  const caveat = [
    "**This may be wrong**, since it leaves out what has these mistakes:",
    "",
    ...unread.map((one) => `- ${code(one)}`),
  ];
  return [
    ...(unread.length > 0 ? [caveat.join("\n")] : []),
    ...(servers.length > 0 ? servers.map(describeServer) : ["No change in access, rules, pins or modes."]),
  ].join("\n\n");
}

function describeServer({ server, change, gains, losses, settings }: ServerChanges): string {
  const lines = [
    ...describeAccess("gains", gains),
    ...describeAccess("loses", losses),
    ...settings.map(describeSetting),
  ];
  const heading = `### ${code(server)}${change === "changed" ? "" : ` (${change})`}`;
  return [heading, "", ...lines.map((line) => `- ${line}`)].join("\n").trimEnd();
}

function describeHolder({ subject, via, when }: Holder): string {
  const terms = `${via ? ` via ${nameOfPrincipal(via, code)}` : ""}${when ? `, when ${code(oneLine(when))},` : ""}`;
  return nameOfPrincipal(subject, code).replace(/^a/, "A") + terms;
}

function describeAccess(verb: string, changes: AccessChange[]): string[] {
  const describePattern = ({ pattern, except }: AccessChange): string =>
    `${code(pattern)}${except ? ` (other than ${except.map(code).join(", ")})` : ""}`;
  return [...Map.groupBy(changes, describeHolder)].map(([holder, own]) => {
    const byKind = [...Map.groupBy(own, ({ kind }) => kind)].map(
      ([kind, all]) => `${FIELDS[kind]} ${all.map(describePattern).join(", ")}`,
    );
    return `${holder} **${verb}** ${byKind.join("; ")}`;
  });
}

function describeSetting({ what, name, change, before, after }: SettingChange): string {
  const show = (value: unknown): string => code(typeof value === "string" ? value : JSON.stringify(value));
  const values = change === "changed" ? ` from ${show(before)} to ${show(after)}` : `: ${show(after ?? before)}`;
  return `The ${what} ${what === "rule" ? "" : "of "}${code(name)} is **${change}**${values}`;
}
