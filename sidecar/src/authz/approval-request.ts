import {
  type AppliedRule,
  type ApprovalRequest,
  type Caller,
  canonicalJson,
  MAX_APPROVAL_BYTES,
  parseJson,
  parseJsonLossless,
} from "@scopeward/core";
import type { Call } from "../mcp/request/call.ts";
import { OWN_INPUTS } from "../mcp/request/capabilities.ts";
import { isObject } from "../mcp/request/strict-json.ts";
import { refusalBy } from "./rule-refusal.ts";

/** Parsing with exact numbers takes about twenty times as long as JSON.parse. */
const MAX_VALUES = 5000;
const MAX_PROGRESS_TOKEN_LENGTH = 1024;

interface CallParams {
  name: string;
  arguments?: unknown;
  requestState?: string;
  inputResponses?: unknown;
  _meta?: unknown;
}

function valuesIn(json: unknown): number {
  const members = Array.isArray(json) ? json : isObject(json) ? Object.values(json) : [];
  return members.length > MAX_VALUES ? members.length : members.reduce((sum, one) => sum + valuesIn(one), 1);
}

/** The caller's responses to the server's input requests. Undefined in a call's first round. */
function answersIn({ requestState, inputResponses }: CallParams): string | undefined {
  const given = inputResponses ?? {};
  const answers = canonicalJson(
    isObject(given) ? Object.fromEntries(Object.entries(given).filter(([key]) => !OWN_INPUTS.includes(key))) : given,
  );
  return requestState || answers !== "{}" ? answers : undefined;
}

function progressTokenIn({ _meta: meta }: CallParams): string | number | undefined {
  const token = isObject(meta) ? meta.progressToken : undefined;
  const isText = typeof token === "string" && token.length <= MAX_PROGRESS_TOKEN_LENGTH;
  return isText || typeof token === "number" ? token : undefined;
}

/**
 * Builds the approval request. Throws a Refusal for a call that is in a batch, or is too large to show to an approver.
 */
export function readForApproval(
  { subject, person, clientId, actor, params: workspace }: Caller,
  { body, messages }: Call,
  rules: readonly AppliedRule[],
): { request: ApprovalRequest; progressToken: string | number | undefined } {
  const first = rules[0] as AppliedRule;
  if (messages.length > 1) throw refusalBy("approval_in_batch", first);
  if (!body || body.length > MAX_APPROVAL_BYTES || valuesIn(parseJson(body.toString())) > MAX_VALUES)
    throw refusalBy("too_large_to_approve", first);
  // Parse again with exact numbers. JSON.parse rounds some different numbers to the same value, and the server may not.
  const [{ params }] = [parseJsonLossless(body.toString())].flat() as [{ params: CallParams }];
  const request = {
    subject,
    username: person?.username,
    clientId,
    actor,
    params: workspace,
    tool: params.name,
    arguments: canonicalJson(params.arguments ?? {}),
    answers: answersIn(params),
    requirements: rules.map(({ rule: { policy, name, message, approvers } }) => ({
      policy,
      rule: name,
      message,
      approvers,
    })),
  };
  return { request, progressToken: progressTokenIn(params) };
}
