import type { Caller } from "@scopeward/core";
import { type Reason, Refusal } from "../../platform/refusal.ts";
import type { KnownApp } from "./known-apps.ts";

const SIGN_IN_CANNOT_FIX: readonly Reason[] = ["not_granted", "denied_by_rule", "rule_needs_scope"];
/** Outside the range of HTTP statuses, and of the codes that JSON-RPC and MCP reserve. */
const FORBIDDEN_CODE = -31403;

/** Adds what the caller should do next, such as step-up authorization, in a form that the caller's app displays. */
export function withNextSteps(refusal: Refusal, caller: Caller, app: KnownApp | undefined): Refusal {
  const { reason, message, details } = refusal;
  if (details.scopes) {
    const { held, needed } = details.scopes;
    const howInApp = caller.person && app?.howToStepUp?.([...held, ...needed]);
    const how = caller.person
      ? "Sign in to this server again, and allow that scope."
      : `Request a token with the scopes "${[...held, ...needed].join(" ")}".`;
    const missingScopes = `This needs a token that also holds ${needed.join(" and ")}.`;
    const parts = [message, !message.includes(missingScopes) && missingScopes, howInApp || how];
    return new Refusal(reason, {
      ...details,
      message: parts.filter(Boolean).join(" "),
      status: howInApp ? 200 : undefined,
    });
  }
  if (!app) return refusal;
  return new Refusal(reason, {
    ...details,
    message: SIGN_IN_CANNOT_FIX.includes(reason) ? `${message} Signing in again will not help.` : message,
    code: app.misreadsCode && refusal.code === 403 && refusal.status === 200 ? FORBIDDEN_CODE : details.code,
  });
}
