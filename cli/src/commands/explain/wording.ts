import { nameOfPrincipal } from "@scopeward/core";
import type { Explanation } from "./explanation.ts";
import type { PathRefusal } from "./server-context.ts";
import type { GrantView, RuleView, UpstreamView } from "./views.ts";

const namesOf = (principals: string[], separator: string): string =>
  principals.map((one) => nameOfPrincipal(one)).join(separator);

export function oneLine(text: string): string {
  return text.trim().replace(/\s*\n\s*/g, " ");
}

export function describeGrant({ policy, scopes, subjects, via, when }: GrantView): string {
  const terms = `${via ? `, via ${namesOf(via, " or ")}` : ""}${when ? `, when ${oneLine(when)}` : ""}`;
  return `ScopePolicy ${policy} grants ${scopes.join(", ")} to ${namesOf(subjects, ", ")}${terms}`;
}

function effectOf({ action, scopes = [], limit, approvers }: RuleView): string {
  if (limit) return `allows ${limit.calls} calls in ${limit.perSeconds}s for each ${limit.by.toLowerCase()}`;
  if (action === "RequireScopes") return `requires ${scopes.join(" and ")}`;
  if (action === "Deny") return "refuses the call";
  return `requires approval by ${approvers ? namesOf(approvers, " or ") : "the person who calls"}`;
}

export function describeRule(rule: RuleView): string {
  const { name, policy, when, conditionFailed } = rule;
  const failure = conditionFailed ? ` (a condition failed, which counts as true: ${conditionFailed})` : "";
  return `${name} of ScopePolicy ${policy} ${effectOf(rule)}${when ? `, when ${oneLine(when)}` : ""}${failure}`;
}

const SHARED_BY: Record<string, string> = {
  Session: "one for each session",
  Subject: "one for each subject",
  Pod: "which all callers share",
};

export function describeUpstream({ kind, port, url, processPer = "" }: UpstreamView): string {
  if (kind === "http") return `an HTTP server in the pod, on port ${port}`;
  if (kind === "stdio") return `a stdio process in the pod, ${SHARED_BY[processPer]}`;
  if (kind === "remote") return `the remote server ${url}`;
  return "an external server: no sidecar sees the call, so no scope's list, rule, limit, approval or pin applies";
}

export const PATH_REFUSALS: Record<PathRefusal, string> = {
  not_found: "no route lists the path, so it is closed",
  ambiguous_path: "a server could read the path as another one",
  route_read_only: "a route takes only GET and HEAD, and a parameter of the query could replace the method",
  token_in_query: "the query has access_token, and a token belongs in the Authorization header",
};

function describeAllowance({ upstream, route, scopes, target }: Explanation): string {
  if (upstream.kind === "external")
    return `the caller gets a token, and the server itself decides on the ${target.kind}`;
  if (route)
    return `the route ${route.pathPrefix} ${route.scope ? `needs ${route.scope}, which the token holds` : "is public"}`;
  return `${scopes.covering.find((scope) => scopes.held.includes(scope))} covers the ${target.kind}, and no rule stops the call`;
}

/** The cause of a decision, as a clause. */
export function describeCause(explanation: Explanation): string {
  const { reason, target, scopes, needed = [] } = explanation;
  const rule = explanation.rules.find(({ name, policy }) => name === explanation.rule && policy === explanation.policy);
  const byRule = rule && `the rule ${describeRule(rule)}`;
  switch (reason) {
    case undefined:
      return describeAllowance(explanation);
    case "not_found":
    case "ambiguous_path":
    case "route_read_only":
    case "token_in_query":
      return PATH_REFUSALS[reason];
    case "missing_token":
      return `the ${target.kind} needs a token with ${scopes.covering.join(" or ")}`;
    case "route_not_granted":
      return `the route ${explanation.route?.pathPrefix} needs ${scopes.covering.join(" or ")}, which this caller cannot get`;
    case "no_effective_scope":
      return explanation.caller?.scopes.length || explanation.grants.length > 0
        ? "the token has no scope that policy grants to this caller"
        : "policy grants this caller no scope on this server";
    case "not_granted":
      return scopes.covering.length > 0
        ? `the ${target.kind} needs ${scopes.covering.join(" or ")}, which this caller cannot get`
        : `no scope of the server covers the ${target.kind}`;
    case "ambiguous_uri":
      return "the URI has a dot segment or a control character";
    case "insufficient_scope":
      return `${byRule ? `${byRule}, and ` : ""}the token lacks ${needed.join(" and ")}, which policy would grant`;
    case "rule_needs_scope":
      return `${byRule}, which this caller cannot get`;
    case "no_approver":
      return `${byRule}, and a client that acts for itself has no person`;
    case "rule_too_costly":
      return `the arguments are too large for the rule ${explanation.rule} to judge`;
    case "policy_broken":
      return `ScopePolicy ${explanation.policy} cannot be compiled, so its rule ${explanation.rule} refuses all that it selects: ${rule?.conditionFailed}`;
    case "denied_by_rule":
    case "approval_required":
      return String(byRule);
  }
}
