import type { AuditEventInput } from "@scopeward/core";
import * as z from "zod";
import { OAuthError } from "../platform/errors.ts";
import { parseInput } from "../platform/input.ts";
import { type AuditLog, isUnstorable } from "./audit-log.ts";
import { entryOf } from "./entry.ts";

const MAX_DETAILS = 8 * 1024;
/** Any suffix is allowed, because a sidecar may be newer than this replica. */
const SIDECAR_TYPE = /^(call|sidecar)(\.[a-z_]{1,32})?$/;

const batch = z.object({
  stream: z.string().regex(/^[\w-]{1,64}$/),
  batch: z.int().min(1),
  events: z
    .array(
      z.custom<AuditEventInput>(
        (event) => typeof Object(event).type === "string" && SIDECAR_TYPE.test(Object(event).type),
        "is not an event of a sidecar",
      ),
    )
    .max(10_000),
});

/**
 * Stores a sidecar's batch. Each event's `pod` and `server` are overwritten with the authenticated pod and a server in
 * its namespace.
 */
export function ingestSidecarBatch(
  auditLog: AuditLog,
  server: string,
  pod: { uid: string; name?: string },
  body: unknown,
): Promise<void> {
  const { stream, batch: number, events } = parseInput(batch, body);
  const origin = { server, pod: pod.name ?? pod.uid };
  const entries = events.map((event) => entryOf(Object.assign(event, origin), MAX_DETAILS));
  return auditLog.append(entries, { stream: `${server} ${pod.uid} ${stream}`, batch: number }).catch((cause) => {
    throw isUnstorable(cause) ? new OAuthError("invalid_request", "The batch cannot be stored.", { cause }) : cause;
  });
}
