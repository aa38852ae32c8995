import type { ProtectedServer } from "../control-plane/protected-server.ts";
import { unlessRefused } from "../platform/refusal.ts";

/**
 * Adds `upstream.headers` in place of any header of the same name. Both lists have names in lower case and values,
 * alternating. It throws a Refusal while a secret value is missing.
 */
export function withConfiguredHeaders(server: ProtectedServer, given: readonly string[]): readonly string[] {
  const { headers } = unlessRefused(server.upstreamConfig);
  if (headers.size === 0) return given;
  const sent: string[] = [];
  for (let at = 0; at < given.length; at += 2) {
    const name = given[at] as string;
    // CGI-style servers read `_` and `.` in a name as `-`.
    if (!headers.has(name.replace(/[^-a-z0-9]/g, "-"))) sent.push(name, given[at + 1] as string);
  }
  for (const [name, value] of headers) sent.push(name, value);
  return sent;
}
