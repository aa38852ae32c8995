export const MIB = 1024 * 1024;

/** What a sidecar takes with no request in progress: Node, the policy, the token cache and the audit buffer. */
const BASE_BYTES = 120 * MIB;
/** The most of a response that is ever buffered. */
export const MAX_BUFFERED_RESPONSE_BYTES = 16 * MIB;
/** Added to the largest body or response, so that its caller can still make small calls. */
const SPARE_BYTES = 2 * MIB;

/** The container's memory limit, or undefined if it has none. */
export function containerLimitBytes(): number | undefined {
  const limit = process.constrainedMemory();
  return limit > 0 && limit < Number.MAX_SAFE_INTEGER ? limit : undefined;
}

/**
 * The total memory for requests in progress. It is half of what the limit leaves, because garbage and the body that is
 * being parsed need the other half. With no limit, it assumes the limit that the operator would have set.
 */
export function budgetBytesFor(limitBytes: number | undefined, maxRequestBytes: number): number {
  const limit = limitBytes ?? 320 * MIB + 8 * Math.max(0, maxRequestBytes - 4 * MIB);
  // One subject gets half of the budget, and that must hold whatever a single request may need.
  const minimum = 2 * (Math.max(maxRequestBytes, MAX_BUFFERED_RESPONSE_BYTES) + SPARE_BYTES);
  return Math.max(Math.floor((limit - BASE_BYTES) / 2), minimum);
}

/** The resident size past which garbage is collected early: the base, and one subject's share of the budget. */
export function collectionThresholdFor(budgetBytes: number): number {
  return BASE_BYTES + budgetBytes / 2;
}
