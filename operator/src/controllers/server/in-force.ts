import type { ServerEntry } from "@scopeward/auth-server/catalog";
import { type MCPToolServerSpec, portWarningOf } from "@scopeward/crds";
import { type ConditionResult, ready, warning } from "../../runtime/condition-result.ts";
import type { Valid } from "../../runtime/observed.ts";

const IN_FORCE = "The server's policy is in force";
const NOT_ENFORCED = "It has no sidecar, so rules, limits, approvals and pinned tools are not enforced";

/**
 * `Ready` for a server with nothing to wait for, with its most important warning. A failing upstream is only a warning,
 * so that a vendor's outage does not fail a deployment.
 */
export function inForceCondition(
  server: Valid<MCPToolServerSpec>,
  entry: ServerEntry | undefined,
  { Injected, UpstreamHealthy }: Record<string, ConditionResult | undefined>,
): ConditionResult {
  const isExternal = server.spec.upstream.external;
  const { rules = [], tools = [] } = entry?.document.policy ?? {};
  if (isExternal && (rules.length > 0 || tools.some(({ digest }) => digest)))
    return warning("RulesNotEnforced", `The server has rules or pins that have no effect. ${NOT_ENFORCED}.`);
  if (UpstreamHealthy?.state === "retrying")
    return warning(UpstreamHealthy.reason, `${IN_FORCE}, but calls fail. ${UpstreamHealthy.message}`);
  const portWarning = portWarningOf(server);
  const summary = isExternal ? `Tokens are issued for the server. ${NOT_ENFORCED}` : IN_FORCE;
  if (portWarning) return warning("UnusualPort", `${summary}${isExternal ? ", and" : ", but"} ${portWarning}.`);
  if (isExternal) return ready("External", `${summary}.`);
  return ready("InForce", Injected?.isWarning ? Injected.message : `${summary}.`);
}
