import { stringOf } from "../../../mcp/client/json-slices.ts";
import type { Session } from "./session.ts";

// Callers choose their own progress tokens, so two may be equal. A process is given one that also names the session and
// the call. It needs no table, and still works once a call has become a task.

export interface ProgressTarget {
  /** The session's `progressPrefix`. */
  prefix: string;
  callId: number;
  /** The caller's own token, as JSON. */
  token: string;
}

/** Returns JSON. */
export function progressTokenFor({ progressPrefix }: Session, callId: number, token: Buffer): string {
  return `"${progressPrefix}.${callId}.${token.toString("base64url")}"`;
}

export function progressTargetOf(token: Buffer | undefined): ProgressTarget | undefined {
  const [, prefix, callId, original] = /^([\w-]+)\.(\d+)\.([\w-]+)$/.exec(stringOf(token) ?? "") ?? [];
  if (!prefix || !original) return undefined;
  try {
    // Parsed again, so that whatever the process sent back is one JSON value on one line.
    return {
      prefix,
      callId: Number(callId),
      token: JSON.stringify(JSON.parse(Buffer.from(original, "base64url").toString())),
    };
  } catch {
    return undefined;
  }
}
