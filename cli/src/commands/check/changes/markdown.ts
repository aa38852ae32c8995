import { isDeepStrictEqual } from "node:util";
import { nameOfPrincipal } from "@scopeward/core";
import { isObject } from "../../../output/json.ts";
import { printable } from "../../../output/terminal.ts";
import { oneLine } from "../../explain/wording.ts";
import { type AccessChange, FIELDS, type Grantee, PUBLIC } from "./access.ts";
import type { Comparison, ServerChanges } from "./compare.ts";
import type { SettingChange } from "./settings.ts";

/** A Markdown code span that the text cannot break out of, so that it cannot inject a link, mention or heading. */
function code(text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  const fence = "`".repeat(longest + 1);
  const pad = longest > 0 ? " " : "";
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

const EXTERNAL =
  "**This server is external.** Whoever has any of its scopes gets a token, and no list of tools, rule or pin is enforced";

function describeServer({ server, change, gains, losses, settings, isExternal }: ServerChanges): string {
  const lines = [
    ...(isExternal ? [EXTERNAL] : []),
    ...describeAccess("gains", gains),
    ...describeAccess("loses", losses),
    ...settings.map(describeSetting),
  ];
  const heading = `### ${code(server)}${change === "changed" ? "" : ` (${change})`}`;
  return [heading, "", ...lines.map((line) => `- ${line}`)].join("\n").trimEnd();
}

function describeGrantee({ subject, via, when }: Grantee): string {
  if (subject === PUBLIC) return "Anyone, with no token,";
  const terms = `${via ? ` via ${nameOfPrincipal(via, code)}` : ""}${when ? `, when ${code(oneLine(when))},` : ""}`;
  return nameOfPrincipal(subject, code).replace(/^a/, "A") + terms;
}

const PLURALS: Record<AccessChange["kind"], string> = { ...FIELDS, route: "routes", scope: "scopes" };

function describeAccess(verb: string, changes: AccessChange[]): string[] {
  const describePattern = ({ pattern, except }: AccessChange): string =>
    `${code(pattern)}${except ? ` (other than ${except.map(code).join(", ")})` : ""}`;
  return [...Map.groupBy(changes, describeGrantee)].map(([grantee, own]) => {
    const byKind = [...Map.groupBy(own, ({ kind }) => kind)].map(
      ([kind, all]) => `${PLURALS[kind]} ${all.map(describePattern).join(", ")}`,
    );
    return `${grantee} **${verb}** ${byKind.join("; ")}`;
  });
}

function show(value: unknown): string {
  if (Array.isArray(value)) return value.map(show).join(", ");
  if (!isObject(value)) return value === undefined ? "none" : code(oneLine(String(value)));
  const fields = Object.entries(value).map(([field, one]) => `${field} ${show(one)}`);
  return `(${fields.join("; ") || "nothing"})`;
}

function showChange(before: unknown, after: unknown): string {
  if (isDeepStrictEqual(before, after)) return ", in a credential that is not shown";
  if (!isObject(before) || !isObject(after)) return ` from ${show(before)} to ${show(after)}`;
  const fields = Object.keys({ ...before, ...after }).filter((one) => !isDeepStrictEqual(before[one], after[one]));
  return `: ${fields.map((one) => one + showChange(before[one], after[one])).join("; ")}`;
}

/** These read "the rule `a`", and the others "the risk of `a`". */
const WRITTEN_WITHOUT_OF: SettingChange["what"][] = ["rule", "upstream", "header", "route", "connector"];

function describeSetting({ what, name, change, before, after }: SettingChange): string {
  const values = change === "changed" ? showChange(before, after) : `: ${show(after ?? before)}`;
  return `The ${what} ${WRITTEN_WITHOUT_OF.includes(what) ? "" : "of "}${code(name)} is **${change}**${values}`;
}
