import {
  API_VERSION,
  fieldOf,
  GROUP,
  KINDS,
  type Kind,
  type Metadata,
  namespaceName,
  objectName,
  type Resource,
  refOf,
} from "@scopeward/crds";
import * as z from "zod";
import type { SourceObject } from "./documents.ts";
import { POLICY_TEST, policyTestSpec } from "./policy-test.ts";
import type { Path, Problem } from "./problem.ts";
import { isSimilar, nearest, type ValidationError, validate } from "./validation.ts";

export interface Declared<Spec = unknown> extends Resource<Spec> {
  kind: string;
  /** A problem at one of its fields. */
  problem(severity: Problem["severity"], path: Path, message: string): Problem;
}

/** What `kubectl get -o yaml` adds, and other fields that mean nothing here. */
const OTHER_METADATA = [
  "generateName",
  "uid",
  "resourceVersion",
  "generation",
  "creationTimestamp",
  "deletionTimestamp",
  "deletionGracePeriodSeconds",
  "ownerReferences",
  "finalizers",
  "managedFields",
  "selfLink",
];

const LABEL = "[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?";
const LABEL_HINT = "up to 63 letters, digits, '-', '_' and '.', with a letter or digit at each end";
const labelKey = z.string().regex(new RegExp(`^([a-z0-9]([-a-z0-9.]{0,251}[a-z0-9])?/)?${LABEL}$`));
const labelValue = z.string().regex(new RegExp(`^(${LABEL})?$`), `must be ${LABEL_HINT}`);

function manifestSchemaOf({
  nameRule,
  spec,
}: Pick<Kind, "nameRule" | "spec">): z.ZodType<{ metadata: Metadata; spec: unknown }> {
  return z.strictObject({
    apiVersion: z.literal(API_VERSION),
    kind: z.string(),
    metadata: z.strictObject({
      ...Object.fromEntries(OTHER_METADATA.map((field) => [field, z.unknown().optional()])),
      name: nameRule ? objectName.regex(nameRule.pattern, nameRule.message) : objectName,
      namespace: namespaceName.default("default"),
      labels: z.record(labelKey, labelValue).optional(),
      annotations: z.record(labelKey, z.string()).optional(),
    }),
    spec,
    status: z.unknown().optional(),
  });
}

const SCHEMAS = new Map(
  [...KINDS, { kind: POLICY_TEST, spec: policyTestSpec }].map((kind) => [kind.kind, manifestSchemaOf(kind)]),
);

/** Ignores another project's kind of the same name, such as OpenShift's OAuthClient, but not a typo in our group. */
function isMeantAsOurs({ apiVersion, kind }: SourceObject["value"]): boolean {
  if (typeof apiVersion !== "string") return SCHEMAS.has(String(kind));
  const [group = "", version] = apiVersion.split("/");
  return isSimilar(group, GROUP) || group.includes("scopeward") || (version === undefined && SCHEMAS.has(String(kind)));
}

/** Undefined for an object of some other kind. */
export function readResource({
  value,
  locate,
}: SourceObject): { kind: string; declared?: Declared; problems: Problem[] } | undefined {
  if (!isMeantAsOurs(value)) return undefined;
  const written = typeof value.kind === "string" ? value.kind : "";
  const kind = nearest(written, [...SCHEMAS.keys()]);
  const { name, namespace = "default" } = (value.metadata ?? {}) as Partial<Metadata>;
  const resource =
    typeof name === "string" && typeof namespace === "string"
      ? `${written || kind} ${refOf({ namespace, name })}`
      : written || undefined;
  const problem: Declared["problem"] = (severity, path, message) => ({
    severity,
    ...locate(path),
    resource,
    field: fieldOf(path),
    message,
  });

  const schema = SCHEMAS.get(written);
  const unknownKind: ValidationError = {
    path: ["kind"],
    message: written ? `unknown kind; did you mean "${kind}"?` : "is required",
  };
  const { value: manifest, errors } = schema ? validate(schema, value) : { errors: [unknownKind] };
  return {
    kind,
    declared: manifest && { kind, metadata: manifest.metadata, spec: manifest.spec, problem },
    problems: errors.map(({ path, message }) => problem("error", path, message)),
  };
}
