import { GROUP, KINDS, type OpenApiSchema, openApiOf, VERSION } from "@scopeward/crds";
import type { KubernetesApi } from "../kubernetes/api.ts";
import { DEFINITION, type KubernetesObject } from "../kubernetes/types.ts";

/** By kind, for each whose CRD in the cluster is older than this release: the fields that it lacks. */
export type MissingFields = Record<string, string[] | undefined>;

export interface InstalledCrds {
  missingFields: MissingFields;
  /** It differs after any edit of one of them. */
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
