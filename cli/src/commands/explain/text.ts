import { printable, table } from "../../output/terminal.ts";
import { type AllowedCallers, isPublic } from "./allowed-callers.ts";
import type { Explanation } from "./explanation.ts";
import { describeCause, describeGrant, describeRule, describeUpstream, oneLine, PATH_REFUSALS } from "./wording.ts";

const rows = (label: string, texts: string[]): string[][] => texts.map((text) => [`  ${label}`, text]);

const pinRows = (pin: string | undefined): string[][] =>
  rows("Pin", pin ? [`${pin}, which is checked only at run time, against the server's definition`] : []);

export function describeExplanation(explanation: Explanation): string {
  const { decision, reason, scopes, caller, grants, unmetGrants, rules, audit, pin, upstream } = explanation;
  const message = rules.find(({ name, policy }) => name === explanation.rule && policy === explanation.policy)?.message;
  const needs = upstream.kind === "external" ? "is listed under" : "needs";
  const details = table([
    ...rows("Scope", [`${needs} ${scopes.covering.join(" or ") || "-"}; holds ${scopes.held.join(", ") || "none"}`]),
    ...rows("Ceiling", caller?.ceiling ? [`the client is limited to ${caller.ceiling.join(", ") || "no scope"}`] : []),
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
    ...rows("To", [describeUpstream(upstream)]),
  ]);
  return `${printable(`${decision}${reason ? ` (${reason})` : ""}: ${describeCause(explanation)}.`)}\n${details}`;
}

function headlineOf({ server, upstream, target, route, scopes, grants }: AllowedCallers): string {
  const what = `the ${target.kind} ${target.name} of ${server}`;
  const who = grants.length > 0 ? "Who" : "No one";
  if (upstream.kind === "external")
    return `${who} can get a token for ${server}, which decides on the ${target.kind} itself.`;
  if (typeof route === "string") return `No one can use ${what}: ${PATH_REFUSALS[route]}.`;
  if (isPublic({ route })) return `Anyone can use ${what}, with no token: the route ${route?.pathPrefix} is public.`;
  if (scopes.covering.length === 0) return `No one can use ${what}: no scope covers it.`;
  return `${who} can use ${what}, which needs ${scopes.covering.join(" or ")}.`;
}

export function describeAllowedCallers(allowedCallers: AllowedCallers): string {
  const { upstream, grants, rules, audit, pin } = allowedCallers;
  const inAuditMode = [...audit.grants.map(describeGrant), ...audit.rules.map(describeRule)];
  const details = table([
    ...rows("Grant", grants.map(describeGrant)),
    ...rows("Rule", rules.map(describeRule)),
    ...rows(
      "Audit",
      inAuditMode.map((text) => `if enforced, ${text}`),
    ),
    ...pinRows(pin),
    ...rows("To", [describeUpstream(upstream)]),
  ]);
  return `${printable(headlineOf(allowedCallers))}\n${details}`.trimEnd();
}
