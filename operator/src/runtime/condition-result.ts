import type { Invalid, Observed } from "./observed.ts";

/**
 * The value of one status condition. Three states are published as `False`:
 * - `waiting`: normal progress, such as a policy that is on its way to the sidecars.
 * - `retrying`: a fault that can clear with no action from a person. A retry may succeed, or the rest of the same
 *   deployment may bring what is missing. It causes a Warning Event.
 * - `stalled`: a fault that a person must fix. It causes a Warning Event, and in `Ready` it makes Helm and Flux fail
 *   the deployment.
 */
export interface ConditionResult {
  state: "ready" | "waiting" | "retrying" | "stalled" | "unknown";
  reason: string;
  message: string;
  /** The condition is `True`, but still causes a Warning Event. */
  isWarning?: true;
}

export const ready = (reason: string, message: string): ConditionResult => ({ state: "ready", reason, message });
export const warning = (reason: string, message: string): ConditionResult => ({
  ...ready(reason, message),
  isWarning: true,
});
export const waiting = (reason: string, message: string): ConditionResult => ({ state: "waiting", reason, message });
export const retrying = (reason: string, message: string): ConditionResult => ({ state: "retrying", reason, message });
export const stalled = (reason: string, message: string): ConditionResult => ({ state: "stalled", reason, message });
export const unknown = (reason: string, message: string): ConditionResult => ({ state: "unknown", reason, message });

/**
 * A condition as it was last published, for when it cannot be evaluated. `False` does not record which of its three
 * states it had, so it is read as the mildest.
 */
export function lastResultOf({ status }: Observed<unknown>, type: string): ConditionResult | undefined {
  const condition = status?.conditions?.find((known) => known.type === type);
  return (
    condition &&
    { True: ready, False: waiting, Unknown: unknown }[condition.status](condition.reason, condition.message)
  );
}

export function outdatedSchema(fields: readonly string[], kind?: string): ConditionResult {
  const owner = kind ? ` of ${kind}` : "";
  return stalled(
    "SchemaOutdated",
    `The CRD${owner} is older than the operator, and drops ${listNames(fields)}. Upgrade the CRDs, then apply your resources again.`,
  );
}

export function invalid({ problem }: Invalid, effect = "It has no effect"): ConditionResult {
  return stalled("InvalidSpec", `${effect}, because ${problem}. Check that the CRDs are of the operator's release.`);
}

/** The first result of the most severe state. Undefined if none is `False`. */
export function worstOf(results: readonly ConditionResult[]): ConditionResult | undefined {
  const first = (wanted: ConditionResult["state"]): ConditionResult | undefined =>
    results.find(({ state }) => state === wanted);
  return first("stalled") ?? first("retrying") ?? first("waiting");
}

const NAMES_SHOWN = 5;

export function listNames(names: readonly string[]): string {
  const more = names.length - NAMES_SHOWN;
  return names.toSorted().slice(0, NAMES_SHOWN).join(", ") + (more > 0 ? ` and ${more} more` : "");
}
