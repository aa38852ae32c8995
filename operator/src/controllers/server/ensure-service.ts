import { type MCPToolServerSpec, serviceNameOf } from "@scopeward/crds";
import { MCP_TOOL_SERVER, SERVICE } from "../../kubernetes/types.ts";
import type { ConditionResult } from "../../runtime/condition-result.ts";
import { ensureDependent } from "../../runtime/dependents.ts";
import type { Valid } from "../../runtime/observed.ts";
import type { Context } from "../context.ts";
import type { PodInfo } from "../pods.ts";
import { SERVICE_DEFAULTS, serviceOf } from "./service.ts";

export function ensureService(
  { api, clusterCache }: Pick<Context, "api" | "clusterCache">,
  server: Valid<MCPToolServerSpec>,
  pods: readonly PodInfo[],
): Promise<ConditionResult | undefined> {
  const target = {
    type: SERVICE,
    cache: clusterCache.services,
    name: serviceNameOf(server.metadata.name),
    owner: { type: MCP_TOOL_SERVER, metadata: server.metadata },
    ...SERVICE_DEFAULTS,
  };
  return ensureDependent(api, target, serviceOf(server, pods));
}
