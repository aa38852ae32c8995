import { messageOf } from "@scopeward/core";
import {
  API_VERSION,
  fieldOf,
  type Kind,
  type Metadata,
  mcpToolServerKind,
  oauthClientKind,
  type Resource,
  refOf,
  scopePolicyKind,
} from "@scopeward/crds";
import type { KubernetesApi } from "@scopeward/operator/kubernetes";
import { checkFiles } from "../../files/check.ts";
import { formatProblem, isError } from "../../files/problem.ts";
import { UsageError } from "../../output/exit.ts";
import type { ResourceSet } from "./server-context.ts";

/** Throws on any error in the files, because a resource that failed to load could change the decision. */
export async function readFiles(paths: string[], namespace?: string): Promise<ResourceSet> {
  const { manifests, problems } = await checkFiles(paths);
  if (problems.some(isError)) throw new UsageError(problems.filter(isError).map(formatProblem).join("\n"));
  const servers = manifests.servers.filter(({ metadata }) => !namespace || metadata.namespace === namespace);
  return { ...manifests, servers };
}

export async function readCluster(given?: string): Promise<ResourceSet> {
  const { KubernetesApi } = await import("@scopeward/operator/kubernetes");
  let api: KubernetesApi | undefined;
  try {
    const cluster = new KubernetesApi();
    api = cluster;
    const namespace = given ?? cluster.defaultNamespace;
    const [servers, policies, clients] = await Promise.all([
      list(cluster, mcpToolServerKind, namespace),
      list(cluster, scopePolicyKind, namespace),
      // A grant may name a client anywhere, and many people may read only their own namespace.
      list(cluster, oauthClientKind).catch(() => list(cluster, oauthClientKind, namespace)),
    ]);
    if (servers.length === 0) throw new UsageError(`There is no MCPToolServer in the namespace ${namespace}. Give -n.`);
    return { servers, policies, clients };
  } catch (error) {
    if (error instanceof UsageError) throw error;
    throw new UsageError(`The cluster cannot be read, and no -f was given. ${messageOf(error)}`);
  } finally {
    await api?.stop();
  }
}

async function list<Spec>(
  api: KubernetesApi,
  { kind, plural, spec }: Kind<Spec>,
  namespace?: string,
): Promise<Resource<Spec>[]> {
  type Item = { metadata: Metadata & { deletionTimestamp?: string }; spec: unknown };
  const items: Item[] = [];
  const type = { apiVersion: API_VERSION, kind, plural };
  await api.list<Item>({ type, namespace }, (page) => items.push(...page), AbortSignal.timeout(60_000));
  return items
    .filter(({ metadata }) => !metadata.deletionTimestamp)
    .map((item) => {
      const parsed = spec.safeParse(item.spec);
      if (parsed.success) return { metadata: item.metadata, spec: parsed.data };
      const errors = parsed.error.issues.map(({ path, message }) => `${fieldOf(["spec", ...path])}: ${message}`);
      throw new UsageError(`This release cannot read the ${kind} ${refOf(item.metadata)}: ${errors.join("; ")}`);
    });
}
