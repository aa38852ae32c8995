import { compilePattern, findBadConditions } from "@scopeward/core";
import { compileCondition } from "@scopeward/core/cel";
import { type MCPToolServer, type PolicyRule, targets } from "@scopeward/crds";
import type { Manifests } from "./load.ts";
import type { Path, Problem } from "./problem.ts";

export function badConditions({ policies }: Manifests): Problem[] {
  return policies.flatMap((policy) =>
    findBadConditions(policy, compileCondition).map(({ path, message }) =>
      policy.problem("error", ["spec", ...path], message),
    ),
  );
}

export function uncoveredTools({ servers }: Manifests): Problem[] {
  return servers.flatMap((server) => {
    const isCovered = coverageOf([server]);
    return (server.spec.tools ?? []).flatMap(({ name }, at) =>
      isCovered(name)
        ? []
        : server.problem("warning", ["spec", "tools", at, "name"], `no scope covers "${name}", so no one can call it`),
    );
  });
}

export function ineffectiveRules({ servers, policies }: Manifests): Problem[] {
  return policies.flatMap((policy) => {
    const targeted = servers.filter((server) => targets(policy, server.metadata));
    if (targeted.length === 0 || !policy.spec.rules) return [];
    const isCovered = coverageOf(targeted);
    return policy.spec.rules.flatMap((rule, at) => {
      const warn = (path: Path, message: string): Problem =>
        policy.problem("warning", ["spec", "rules", at, ...path], message);
      const unknown = (rule.tools ?? []).flatMap((name, index) =>
        name.includes("*") || isCovered(name)
          ? []
          : warn(["tools", index], `no scope of a target covers "${name}", so the rule never sees a call to it`),
      );
      const unmatched = unmatchedSelector(rule, targeted);
      return unmatched
        ? [...unknown, warn([unmatched.field], `${unmatched.gap}, so the rule selects no tool`)]
        : unknown;
    });
  });
}

function coverageOf(servers: readonly MCPToolServer[]): (tool: string) => boolean {
  const patterns = servers.flatMap(({ spec }) => spec.scopes ?? []).flatMap(({ tools = [] }) => tools);
  const matchers = patterns.map(compilePattern);
  return (tool) => matchers.some((matches) => matches(tool));
}

function unmatchedSelector(
  rule: PolicyRule,
  servers: readonly MCPToolServer[],
): { field: string; gap: string } | undefined {
  const matchers = (rule.tools ?? ["*"]).map(compilePattern);
  let left = servers.flatMap(({ spec }) => spec.tools ?? []).filter(({ name }) => matchers.some((one) => one(name)));
  for (const field of ["risk", "category"] as const) {
    const wanted: string[] | undefined = rule[field];
    if (!wanted) continue;
    left = left.filter((tool) => wanted.includes(tool[field] ?? ""));
    const among = rule.tools || (field === "category" && rule.risk) ? " that the rule otherwise selects" : "";
    if (left.length === 0)
      return { field, gap: `no entry of a target's tools${among} has the ${field} ${wanted.join(" or ")}` };
  }
  return undefined;
}
