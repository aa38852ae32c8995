import { type CompiledPolicy, type CompiledRule, nameOfPrincipal } from "@scopeward/core";
import { type Html, html } from "../../ui/pages/html.ts";
import { badge, table, untrustedText } from "../../ui/pages/tables.ts";

function list(names: string[] | undefined, label = ""): Html {
  return html`${Boolean(names?.length) && html`<div>${label}${untrustedText(names?.join(", "))}</div>`}`;
}

function principals(names: string[] | undefined, label?: string): Html {
  return list(
    names?.map((name) => nameOfPrincipal(name)),
    label,
  );
}

function condition(when: string | undefined): Html {
  return html`${when && html`<div>when <code>${untrustedText(when.replace(/\s+/g, " "))}</code></div>`}`;
}

function effectOf({ action, scopes, limit, approvers }: CompiledRule): Html {
  const rate = limit && html`<div>${limit.calls} calls in ${limit.perMs / 1000} s, by ${limit.by}</div>`;
  return html`${action}${list(scopes)}${rate}${principals(approvers, "by ")}`;
}

export function policyTables({ scopes, grants, rules = [], trial }: CompiledPolicy, isExternal: boolean): Html {
  const inAuditMode = new Set([trial?.grants, trial?.rules].flat());
  const sourceOf = (part: CompiledRule | CompiledPolicy["grants"][0]): Html =>
    html`${part.policy}${inAuditMode.has(part) && html` ${badge("plain", "Audit mode")}`}`;
  const scopeRows = scopes.map((scope) => [
    html`<code>${untrustedText(scope.name)}</code>`,
    [
      list(scope.tools, "Tools: "),
      list(scope.resources, "Resources: "),
      list(scope.prompts, "Prompts: "),
      list(scope.methods, "Methods: "),
    ],
    list(scope.implies),
  ]);
  const grantRows = [...grants, ...(trial?.grants ?? [])].map((grant) => [
    sourceOf(grant),
    list(grant.scopes),
    [principals(grant.subjects), principals(grant.via, "via "), condition(grant.when)],
  ]);
  const ruleRows = [...rules, ...(trial?.rules ?? [])].map((rule) => [
    sourceOf(rule),
    untrustedText(rule.name),
    [
      !(rule.tools || rule.risk || rule.category) && "Every tool",
      list(rule.tools, "Tools: "),
      list(rule.risk, "Risk: "),
      list(rule.category, "Category: "),
      condition(rule.when),
    ],
    [effectOf(rule), isExternal && html`<div>${badge("warn", "Not enforced")}</div>`],
  ]);
  return html`<h2>Policy</h2>
<p class="quiet">It lives in Git. To change it, edit the MCPToolServer or its ScopePolicies.</p>
${table("Scopes", ["Scope", "Covers", "Implies"], scopeRows, "It has no scopes, so every call is refused.")}
${table("Grants of scopes", ["ScopePolicy", "Grants", "To"], grantRows, "Nothing is granted, so every call is refused.")}
${table("Rules", ["ScopePolicy", "Rule", "Applies to", "Action"], ruleRows, "There are no rules.")}`;
}
