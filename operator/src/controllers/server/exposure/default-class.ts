import type { KubernetesApi } from "../../../kubernetes/api.ts";
import { INGRESS_CLASS, type KubernetesObject, type ObjectMeta } from "../../../kubernetes/types.ts";

const IS_DEFAULT = "ingressclass.kubernetes.io/is-default-class";
/** The older way to name a class. An Ingress that has it gets no default. */
const CLASS_ANNOTATION = "kubernetes.io/ingress.class";

/** The default IngressClass, or the newest of several. The API server sets it only when an Ingress is created. */
export async function defaultIngressClass(
  api: KubernetesApi,
  annotations: Record<string, string> = {},
): Promise<string | undefined> {
  if (CLASS_ANNOTATION in annotations) return undefined;
  const all: ObjectMeta[] = [];
  await api.list<KubernetesObject>({ type: INGRESS_CLASS }, (page) =>
    all.push(...page.map(({ metadata }) => metadata)),
  );
  const [newest] = all
    .filter((metadata) => metadata.annotations?.[IS_DEFAULT] === "true")
    .sort((a, b) => b.creationTimestamp.localeCompare(a.creationTimestamp) || (a.name < b.name ? -1 : 1));
  return newest?.name;
}
