import { printable, table } from "../../output/terminal.ts";
import type { AllowedCallers } from "./allowed-callers.ts";
import type { Explanation } from "./explanation.ts";
import { describeCause, describeGrant, describeRule, oneLine } from "./wording.ts";

const rows = (label: string, texts: string[]): string[][] => texts.map((text) => [`  ${label}`, text]);

const pinRows = (pin: string | undefined): string[][] =>
  rows("Pin", pin ? [`${pin}, which is checked only at run time, against the server's definition`] : []);

export function describeExplanation(answer: Explanation): string {
  const { decision, reason, scopes, caller, grants, unmetGrants, rules, audit, pin } = answer;
  const said = rules.find(({ name, policy }) => name === answer.rule && policy === answer.policy)?.message;
  const details = table([
    ...rows("Scope", [`needs ${scopes.covering.join(" or ") || "-"}; holds ${scopes.held.join(", ") || "none"}`]),
    ...rows("Ceiling", caller.ceiling ? [`the client is kept to ${caller.ceiling.join(", ") || "no scope"}`] : []),
    ...rows("Grant", grants.map(describeGrant)),
    ...rows("Not met", unmetGrants.map(describeGrant)),
    ...rows("Rule", rules.length > (answer.rule ? 1 : 0) ? rules.map(describeRule) : []),
    ...rows("Message", said ? [oneLine(said)] : []),
    ...rows(
      "Audit",
      audit.map(
        ({ policy, rule }) => `if enforced, ${rule ? describeRule(rule) : `ScopePolicy ${policy} grants this`}`,
      ),
    ),
    ...pinRows(pin),
  ]);
  return `${printable(`${decision}${reason ? ` (${reason})` : ""}: ${describeCause(answer)}.`)}\n${details}`;
}

export function describeAllowedCallers({ server, target, scopes, grants, rules, audit, pin }: AllowedCallers): string {
  const what = `the ${target.kind} ${target.name} of ${server}`;
  const headline =
    scopes.covering.length === 0
      ? `No one can use ${what}: no scope covers it.`
      : `${grants.length > 0 ? "Who" : "No one"} can use ${what}, which needs ${scopes.covering.join(" or ")}.`;
  const onTrial = [...audit.grants.map(describeGrant), ...audit.rules.map(describeRule)];
  const details = table([
    ...rows("Grant", grants.map(describeGrant)),
    ...rows("Rule", rules.map(describeRule)),
    ...rows(
      "Audit",
      onTrial.map((text) => `if enforced, ${text}`),
    ),
    ...pinRows(pin),
  ]);
  return `${printable(headline)}\n${details}`.trimEnd();
}
