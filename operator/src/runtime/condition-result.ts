import type { Invalid, Observed } from "./observed.ts";

/** `waiting` mends itself, and `stalled` needs a person. */
export interface ConditionResult {
  state: "ready" | "waiting" | "stalled" | "unknown";
  reason: string;
  message: string;
  /** It holds, and yet a person should look. */
  isWarning?: true;
}

export const ready = (reason: string, message: string): ConditionResult => ({ state: "ready", reason, message });
export const waiting = (reason: string, message: string): ConditionResult => ({ state: "waiting", reason, message });
export const stalled = (reason: string, message: string): ConditionResult => ({ state: "stalled", reason, message });

export const unknown = (reason: string, message: string): ConditionResult => ({ state: "unknown", reason, message });

/** What the resource's status says now, for a condition that cannot be judged anew. */
export function lastResultOf({ status }: Observed<unknown>, type: string): ConditionResult | undefined {
  const condition = status?.conditions?.find((known) => known.type === type);
  return (
    condition &&
    { True: ready, False: stalled, Unknown: unknown }[condition.status](condition.reason, condition.message)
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

/** The first that needs a person, or else the first that is not ready. */
export function worstOf(results: readonly ConditionResult[]): ConditionResult | undefined {
  return results.find(({ state }) => state === "stalled") ?? results.find(({ state }) => state === "waiting");
}

const NAMES_SHOWN = 5;

export function listNames(names: readonly string[]): string {
  const more = names.length - NAMES_SHOWN;
  return names.toSorted().slice(0, NAMES_SHOWN).join(", ") + (more > 0 ? ` and ${more} more` : "");
}
