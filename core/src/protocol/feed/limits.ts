import * as z from "zod";
import { limitRequest } from "../../policy/rules/sliding-window-limiter.ts";
import { FEED_ROUTE } from "./contract.ts";

// The sidecar's requests to the auth server for Limit rules, whose rate limits are shared by all replicas.

export const LIMITS_ROUTE = `${FEED_ROUTE}/limits`;
export const limitsRequest = z.object({ demands: z.array(limitRequest).min(1).max(4096) });
export const limitsResponse = z.object({
  excess: z.object({ index: z.number(), retryAfterMs: z.number() }).optional(),
});
