import { decide, type Target } from "@scopeward/core";
import type { AuthContext } from "../authn/authenticator.ts";
import type { Call } from "../mcp/request/call.ts";
import { quote, Refusal } from "../platform/refusal.ts";

declare const authorized: unique symbol;

/** Proof that scopes cover a call. Only `authorize` makes one. */
export interface Covered {
  readonly [authorized]: true;
  readonly auth: AuthContext;
  readonly call: Call;
}

/** A batch passes only if all of it does. A denial outranks a missing scope, since a new token would not cure it. */
export function authorize(auth: AuthContext, call: Call): Covered | Refusal {
  const { access } = auth;
  let needed: Set<string> | undefined;
  for (const message of call.messages) {
    if (message.name !== undefined && !message.method) return unknownMethod(message.name);
    for (const target of message.targets) {
      const decision = decide(access, target);
      if (decision.outcome === "allow") continue;
      if (decision.outcome === "no_access") return new Refusal("no_effective_scope");
      if (decision.outcome === "deny") return denial(target, decision.reason, decision.covering);
      needed = (needed ?? new Set()).add(decision.needed);
    }
  }
  if (!needed) return { auth, call } as Covered;
  const scopes = { held: [...access.effective].sort(), needed: [...needed] };
  return new Refusal("insufficient_scope", {
    message: `This needs a token that also holds ${scopes.needed.join(" and ")}.`,
    scopes,
  });
}

function unknownMethod(name: string): Refusal {
  return new Refusal("unknown_method", { message: `The method ${quote(name)} is not known, and no scope lists it.` });
}

function denial({ kind, name }: Target, reason: "not_granted" | "ambiguous_uri", covering: string[]): Refusal {
  if (kind === "method" && covering.length === 0) return unknownMethod(name);
  if (reason === "ambiguous_uri") return new Refusal(reason, { cause: quote(name) });
  return new Refusal(reason, {
    message: `No scope that is granted to this caller covers the ${kind} ${quote(name)}.`,
    cause: covering.length > 0 ? `it needs one of: ${covering.join(" ")}` : "no scope of the server covers it",
  });
}
