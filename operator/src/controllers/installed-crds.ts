import { GROUP, KINDS, type OpenApiSchema, openApiOf, VERSION } from "@scopeward/crds";
import type { KubernetesApi } from "../kubernetes/api.ts";
import { DEFINITION, type KubernetesObject } from "../kubernetes/types.ts";

/** The spec fields that each installed CRD lacks, by kind. Only CRDs older than this release have an entry. */
export type MissingFields = Record<string, string[] | undefined>;

export interface InstalledCrds {
  missingFields: MissingFields;
  /** Changes whenever one of the CRDs is edited or recreated. */
  fingerprint: string;
}

interface Definition extends KubernetesObject {
  spec: { versions: { name: string; schema?: { openAPIV3Schema?: OpenApiSchema } }[] };
}

function fieldsOf(schema: OpenApiSchema | undefined, prefix: string): string[] {
  return Object.entries((schema?.items ?? schema)?.properties ?? {}).flatMap(([name, field]) => [
    `${prefix}.${name}`,
    ...fieldsOf(field, `${prefix}.${name}`),
  ]);
}

const KNOWN = KINDS.map(({ kind, plural, spec }) => ({
  kind,
  name: `${plural}.${GROUP}`,
  fields: fieldsOf(openApiOf(spec), "spec"),
}));

export async function readInstalledCrds(api: KubernetesApi, signal: AbortSignal): Promise<InstalledCrds> {
  let fingerprint = "";
  const missing: MissingFields = {};
  for (const { kind, name, fields } of KNOWN) {
    const definition = await api.get<Definition>(DEFINITION, { name }, signal);
    if (!definition) throw new Error(`the CRD ${name} is not installed`);
    fingerprint += `${definition.metadata.uid}/${definition.metadata.generation} `;
    const schema = definition.spec.versions.find((version) => version.name === VERSION)?.schema?.openAPIV3Schema;
    const present = new Set(fieldsOf(schema?.properties?.spec, "spec"));
    const absent = fields.filter((field) => !present.has(field));
    if (absent.length > 0) missing[kind] = absent;
  }
  return { missingFields: missing, fingerprint };
}
