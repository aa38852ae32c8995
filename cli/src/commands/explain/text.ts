import { printable, table } from "../../output/terminal.ts";
import type { AllowedCallers } from "./allowed-callers.ts";
import type { Explanation } from "./explanation.ts";
import { describeCause, describeGrant, describeRule, oneLine } from "./wording.ts";

const rows = (label: string, texts: string[]): string[][] => texts.map((text) => [`  ${label}`, text]);

const pinRows = (pin: string | undefined): string[][] =>
  rows("Pin", pin ? [`${pin}, which is checked only at run time, against the server's definition`] : []);

export function describeExplanation(explanation: Explanation): string {
  const { decision, reason, scopes, caller, grants, unmetGrants, rules, audit, pin } = explanation;
  const message = rules.find(({ name, policy }) => name === explanation.rule && policy === explanation.policy)?.message;
  const details = table([
    ...rows("Scope", [`needs ${scopes.covering.join(" or ") || "-"}; holds ${scopes.held.join(", ") || "none"}`]),
    ...rows("Ceiling", caller.ceiling ? [`the client is limited to ${caller.ceiling.join(", ") || "no scope"}`] : []),
    ...rows("Grant", grants.map(describeGrant)),
    ...rows("Not met", unmetGrants.map(describeGrant)),
    ...rows("Rule", rules.length > (explanation.rule ? 1 : 0) ? rules.map(describeRule) : []),
    ...rows("Message", message ? [oneLine(message)] : []),
    ...rows(
      "Audit",
      audit.map(
        ({ policy, rule }) => `if enforced, ${rule ? describeRule(rule) : `ScopePolicy ${policy} grants this`}`,
      ),
    ),
    ...pinRows(pin),
  ]);
  return `${printable(`${decision}${reason ? ` (${reason})` : ""}: ${describeCause(explanation)}.`)}\n${details}`;
}

export function describeAllowedCallers({ server, target, scopes, grants, rules, audit, pin }: AllowedCallers): string {
  const what = `the ${target.kind} ${target.name} of ${server}`;
  const headline =
    scopes.covering.length === 0
      ? `No one can use ${what}: no scope covers it.`
      : `${grants.length > 0 ? "Who" : "No one"} can use ${what}, which needs ${scopes.covering.join(" or ")}.`;
  const inAuditMode = [...audit.grants.map(describeGrant), ...audit.rules.map(describeRule)];
  const details = table([
    ...rows("Grant", grants.map(describeGrant)),
    ...rows("Rule", rules.map(describeRule)),
    ...rows(
      "Audit",
      inAuditMode.map((text) => `if enforced, ${text}`),
    ),
    ...pinRows(pin),
  ]);
  return `${printable(headline)}\n${details}`.trimEnd();
}
