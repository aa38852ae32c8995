import type * as z from "zod";
import type { NamespacedName } from "./names.ts";

export interface Metadata extends NamespacedName {
  labels?: Record<string, string>;
}

/** A resource whose spec has been validated and given its defaults. */
export interface Resource<Spec> {
  metadata: Metadata;
  spec: Spec;
}

export interface PrinterColumn {
  name: string;
  type: "string" | "integer" | "date";
  jsonPath: string;
  /** 1 shows only under `-o wide`. */
  priority?: 1;
}

export interface Kind<Spec = unknown> {
  kind: string;
  plural: string;
  shortNames: string[];
  description: string;
  /** A rule for `metadata.name` that is stricter than Kubernetes' own. */
  nameRule?: { pattern: RegExp; message: string };
  spec: z.ZodType<Spec>;
  status: z.ZodType;
  columns: PrinterColumn[];
}
