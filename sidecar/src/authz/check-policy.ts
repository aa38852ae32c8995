import { type Denied, type Evaluation, evaluate, type StepUp, type Target, type ToolCall } from "@scopeward/core";
import type { AuthContext } from "../authn/authenticator.ts";
import type { Call, Message } from "../mcp/request/call.ts";
import { quote, Refusal } from "../platform/refusal.ts";
import { refusalBy } from "./rule-refusal.ts";

export function targetsOf(messages: readonly Message[]): readonly Target[] {
  return messages.length === 1 ? (messages[0] as Message).targets : messages.flatMap(({ targets }) => targets);
}

/** Throws a Refusal for a method that no scope may cover, unless an earlier message of the batch is denied. */
export function evaluateCall({ access }: AuthContext, { messages }: Call, toolCalls: readonly ToolCall[]): Evaluation {
  const unknown = messages.find(({ name, method }) => name !== undefined && !method);
  if (!unknown) return evaluate(access, targetsOf(messages), toolCalls, new Date());
  const earlier = evaluate(access, targetsOf(messages.slice(0, messages.indexOf(unknown))), [], new Date());
  if (earlier.outcome === "deny") return earlier;
  throw unknownMethod(unknown.name ?? "");
}

/** Throws a Refusal unless the caller's scopes cover the call. It applies no rule. */
export function checkScopes(auth: AuthContext, call: Call): void {
  const evaluation = evaluateCall(auth, call, []);
  if (evaluation.outcome !== "allow") throw refusalFor(auth, evaluation);
}

export function refusalFor(auth: AuthContext, evaluation: StepUp | Denied): Refusal {
  if (evaluation.outcome === "step_up") return stepUpChallenge(auth, evaluation);
  if ("applied" in evaluation) return refusalBy(evaluation.reason, evaluation.applied);
  if (evaluation.reason === "no_effective_scope") return new Refusal(evaluation.reason);
  const { reason, target, covering } = evaluation;
  if (target.kind === "method" && covering.length === 0) return unknownMethod(target.name);
  if (reason === "ambiguous_uri") return new Refusal(reason, { cause: quote(target.name) });
  return new Refusal(reason, {
    message: `No scope that is granted to this caller covers the ${target.kind} ${quote(target.name)}.`,
    cause: covering.length > 0 ? `it needs one of: ${covering.join(" ")}` : "no scope of the server covers it",
  });
}

/** Step-up authorization: the client is told which scopes to ask for in a new token. */
function stepUpChallenge({ access }: AuthContext, { reason, needed, applied }: StepUp): Refusal {
  const details = {
    message: `This needs a token that also holds ${needed.join(" and ")}.`,
    scopes: { held: [...access.effective].sort(), needed },
  };
  return applied ? refusalBy(reason, applied, details) : new Refusal(reason, details);
}

function unknownMethod(name: string): Refusal {
  return new Refusal("unknown_method", { message: `The method ${quote(name)} is not known, and no scope lists it.` });
}
