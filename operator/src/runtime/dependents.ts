import { hash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { refOf } from "@scopeward/crds";
import type { JsonPatch, KubernetesApi } from "../kubernetes/api.ts";
import { MANAGED, type Owner, ownedMetadata, ownershipOf } from "../kubernetes/ownership.ts";
import type { Dependent, ResourceType } from "../kubernetes/types.ts";
import type { Cache } from "./cache.ts";
import { type ConditionResult, stalled } from "./condition-result.ts";
import { writtenFields } from "./managed-fields.ts";
import { slimMetadata } from "./observed.ts";

export interface Desired {
  annotations?: Record<string, string>;
  /** Must spell out every default, so that it equals what the API server stores. */
  spec: Record<string, unknown>;
}

export interface DependentTarget {
  type: ResourceType;
  cache: Pick<Cache<Dependent<object>>, "get">;
  name: string;
  owner: Owner;
  /** If true, the object gets no owner reference, and the caller must delete it. */
  outlivesOwner?: boolean;
  /** Fields of the spec that the API server allocates. They are never removed. */
  allocated?: string[];
  /**
   * The value to which an unwanted spec field is reset, or a function that looks it up. Other unwanted fields are
   * removed.
   */
  defaults?: Record<string, string | (() => Promise<string | undefined>)>;
}

/**
 * A digest of the last applied state. Comparing the desired fields alone would not detect that a field has been
 * dropped.
 */
export const APPLIED_DIGEST_ANNOTATION = "scopeward.dev/applied";

export function slimDependent<T extends Dependent<object>>({ metadata, spec, status }: T): T {
  const { "kubectl.kubernetes.io/last-applied-configuration": _, ...annotations } = metadata.annotations ?? {};
  const writtenByOthers = writtenFields({ metadata, spec }, "others");
  return { metadata: { ...slimMetadata(metadata), annotations }, spec, status, writtenByOthers } as T;
}

export function nameConflict({ kind }: ResourceType, name: string): ConditionResult {
  return stalled(
    `${kind}Conflict`,
    `The ${kind} ${name} exists and is not Scopeward's. Delete it, or rename the server.`,
  );
}

function driftedFields({ spec = {} }: Dependent<object>, desired: Desired): string[] {
  const stored: Record<string, unknown> = { ...spec };
  return Object.keys(desired.spec).filter((field) => !isDeepStrictEqual(stored[field], desired.spec[field]));
}

/** The fields in `written` that are not desired, and are not known to have their default value. */
function unwantedFields(
  { allocated, defaults }: DependentTarget,
  { spec }: Dependent<object>,
  written: string[],
  desired: Desired,
): string[] {
  const stored: Record<string, unknown> = { ...spec };
  return written.filter(
    (field) => !(field in desired.spec) && !allocated?.includes(field) && stored[field] !== defaults?.[field],
  );
}

/**
 * A JSON patch that resets the spec. Server-side apply would not remove a port or a field that someone else added, or
 * that an earlier patch set.
 */
async function specRepairs(target: DependentTarget, live: Dependent, desired: Desired): Promise<JsonPatch> {
  const patch: JsonPatch = driftedFields(live, desired).map((field) => ({
    op: "add",
    path: `/spec/${field}`,
    value: desired.spec[field],
  }));
  for (const field of unwantedFields(target, live, writtenFields(live, "anyone"), desired)) {
    const fallback = target.defaults?.[field];
    const value = typeof fallback === "function" ? await fallback() : fallback;
    if (value !== live.spec?.[field])
      patch.push({ op: value === undefined ? "remove" : "add", path: `/spec/${field}`, value });
  }
  return patch;
}

/**
 * Creates, repairs or deletes the object, and writes nothing if it is already correct. Resolves to a conflict if an
 * object that is not ours has its name, and otherwise to undefined.
 */
export async function ensureDependent(
  api: KubernetesApi,
  target: DependentTarget,
  desired: Desired | undefined,
): Promise<ConditionResult | undefined> {
  const { type, cache, name, owner, outlivesOwner } = target;
  const at = { ...ownedMetadata(name, owner), ...(outlivesOwner && { ownerReferences: [] }) };
  const expectedOwnership = outlivesOwner ? "orphan" : "own";
  const cached = cache.get(refOf(at));
  if (!desired) {
    if (cached && ownershipOf(cached, owner) !== "foreign") await api.delete(type, cached);
    return undefined;
  }
  const annotations = {
    ...desired.annotations,
    [APPLIED_DIGEST_ANNOTATION]: hash("sha256", JSON.stringify(desired), "hex").slice(0, 16),
  };
  const includes = (all: Record<string, string> | undefined, some: object): boolean =>
    Object.entries(some).every(([key, value]) => all?.[key] === value);
  const hasMetadata =
    cached &&
    ownershipOf(cached, owner) === expectedOwnership &&
    includes(cached.metadata.annotations, annotations) &&
    includes(cached.metadata.labels, MANAGED);
  if (
    hasMetadata &&
    driftedFields(cached, desired).length === 0 &&
    unwantedFields(target, cached, cached.writtenByOthers ?? [], desired).length === 0
  )
    return undefined;

  // Read from the API server: the cache may hold only objects with our label, so it cannot prove that the name is free.
  const live = await api.get<Dependent>(type, at);
  const ownership = live && ownershipOf(live, owner);
  // An object of ours with no owner is recognised by its label, or by this annotation if the label was removed.
  if (ownership === "foreign" && !live?.metadata.annotations?.[APPLIED_DIGEST_ANNOTATION])
    return nameConflict(type, name);
  const repairs = live ? await specRepairs(target, live, desired) : [];
  // Server-side apply would not remove an owner that someone else added, either.
  if (live && (ownership !== expectedOwnership || repairs.length > 0))
    await api.patch(type, at, [
      { op: "add", path: "/metadata/ownerReferences", value: at.ownerReferences },
      ...repairs,
    ]);
  const manifest = { metadata: { ...at, annotations }, spec: desired.spec };
  await api.apply(type, manifest);
  return undefined;
}
