import type { V1Pod } from "@kubernetes/client-node";
import { type Kind, objectName } from "@scopeward/crds";
import type { JsonPatch, KubernetesApi } from "../kubernetes/api.ts";
import { typeOf } from "../kubernetes/types.ts";
import type { SidecarTemplate } from "../pod-spec/sidecar.ts";
import { isValid, observe, type RawResource, type Valid } from "../runtime/observed.ts";

export interface AdmissionRequest<Subject = V1Pod> {
  uid: string;
  operation: string;
  namespace: string;
  object: Subject;
  oldObject?: Subject | null;
}

type Refusal = { refusal: string };
export type AdmissionResult = Refusal | { patch: JsonPatch };

export const UNCHANGED: AdmissionResult = { patch: [] };
/** Must be less than the ten seconds for which the API server waits. */
const READ_TIMEOUT_MS = 5000;

export interface AdmissionContext {
  api: KubernetesApi;
  template: SidecarTemplate;
  issuer: string;
  /** The watched namespaces. Undefined means all. */
  namespaces?: string[];
}

export type AdmissionHandler<Subject> = (request: AdmissionRequest<Subject>) => Promise<AdmissionResult>;

/**
 * Reads the resource that a pod's label names from the API server. A cache could miss one applied just before its pods.
 */
export async function readLabelled<Spec>(
  { api, namespaces }: AdmissionContext,
  { namespace, object: pod }: AdmissionRequest,
  label: string,
  kind: Kind<Spec>,
): Promise<Valid<Spec> | Refusal> {
  if (namespaces?.includes(namespace) === false)
    return {
      refusal: `Scopeward does not watch the namespace ${namespace}. Add it to watchNamespaces, or remove the label ${label}`,
    };
  const name = pod.metadata?.labels?.[label] ?? "";
  const raw = objectName.safeParse(name).success
    ? await api.get<RawResource>(typeOf(kind), { namespace, name }, AbortSignal.timeout(READ_TIMEOUT_MS))
    : undefined;
  const resource = raw && observe(kind, raw);
  if (!resource)
    return {
      refusal: `the label ${label} names the ${kind.kind} "${name}", which is not in namespace ${namespace}. Create it, or correct the label`,
    };
  return isValid(resource) ? resource : { refusal: `the ${kind.kind} "${name}" cannot be read: ${resource.problem}` };
}

export function setsLabel({ object, oldObject }: AdmissionRequest, label: string): boolean {
  const value = object.metadata?.labels?.[label];
  return value !== undefined && value !== oldObject?.metadata?.labels?.[label];
}
