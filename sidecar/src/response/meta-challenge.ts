import { type JsonVisitor, parse } from "../mcp/rewriting/json-rewriter.ts";

const CHALLENGE = "mcp/www_authenticate";

/**
 * Removes a remote server's challenge from a result's `_meta`. A client would take it for Scopeward's own, and start a
 * sign-in at the vendor. A `_meta` with no challenge keeps its exact bytes.
 */
export function withoutChallenge(meta: JsonVisitor): JsonVisitor {
  let hasChallenge = false;
  return {
    member: (key) => {
      hasChallenge ||= key === CHALLENGE;
      return meta.member?.(key);
    },
    shouldKeep: (isComplete) => isComplete || undefined,
    editor: () => (hasChallenge ? removeChallenge : undefined),
  };
}

function removeChallenge(text: string): string {
  return JSON.stringify({ ...Object(parse(text)), [CHALLENGE]: undefined });
}
