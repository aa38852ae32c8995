import { FIELD_MANAGER } from "../kubernetes/api.ts";
import type { KubernetesObject } from "../kubernetes/types.ts";

type WithSpec = KubernetesObject & { spec?: object };

/**
 * The top-level spec fields that a client has written, according to `managedFields`. A field set by defaulting or by an
 * admission webhook has no manager, and is left out. If `managedFields` was cleared, every field is returned.
 */
export function writtenFields({ metadata, spec = {} }: WithSpec, by: "anyone" | "others"): string[] {
  const { managedFields = [] } = metadata;
  if (managedFields.length === 0) return Object.keys(spec);
  const entries = managedFields.filter(({ manager }) => by === "anyone" || manager !== FIELD_MANAGER);
  return Object.keys(spec).filter((field) => entries.some(({ fieldsV1 }) => fieldsV1?.["f:spec"]?.[`f:${field}`]));
}
