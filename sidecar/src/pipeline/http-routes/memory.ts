import type { IncomingMessage } from "node:http";
import type { MemoryBudget } from "../../platform/memory/budget.ts";
import { RequestMemory } from "../../platform/memory/request-memory.ts";
import { Refusal } from "../../platform/refusal.ts";

/** All requests for public routes count as this one subject. No token has a subject without a colon. */
const PUBLIC_SUBJECT = "public";
const PUBLIC_SHARE = 1 / 8;
/** What a download can hold before backpressure stops it. It is counted first, so that too many are never started. */
const BUFFER_BYTES = 96 * 1024;

/** Throws a Refusal unless the download fits in the memory budget. */
export function reserveDownload(
  budget: MemoryBudget,
  { rawHeaders }: IncomingMessage,
  subject: string | undefined,
): RequestMemory {
  if (subject === undefined && budget.usageOf(PUBLIC_SUBJECT).bytes >= budget.limitBytes * PUBLIC_SHARE)
    throw new Refusal("too_many_public_requests");
  return new RequestMemory(budget, subject ?? PUBLIC_SUBJECT, rawHeaders, BUFFER_BYTES);
}
