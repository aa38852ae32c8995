import { FIELD_MANAGER } from "../kubernetes/api.ts";
import type { KubernetesObject } from "../kubernetes/types.ts";

type WithSpec = KubernetesObject & { spec?: object };

/**
 * The top-level fields of the spec that a client has written, as the API server records in `managedFields`. One that
 * defaulting or an admission webhook set has no manager. If someone has cleared the record, every field counts.
 */
export function writtenFields({ metadata, spec = {} }: WithSpec, by: "anyone" | "others"): string[] {
  const { managedFields = [] } = metadata;
  if (managedFields.length === 0) return Object.keys(spec);
  const entries = managedFields.filter(({ manager }) => by === "anyone" || manager !== FIELD_MANAGER);
  return Object.keys(spec).filter((field) => entries.some(({ fieldsV1 }) => fieldsV1?.["f:spec"]?.[`f:${field}`]));
}
