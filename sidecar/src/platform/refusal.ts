import { messageOf, TOKEN_REFUSALS } from "@scopeward/core";

type Entry = readonly [status: number, code: number, message: string];

const PARSE_ERROR = -32700;
const INVALID_REQUEST = -32600;
const METHOD_NOT_FOUND = -32601;
const INVALID_PARAMS = -32602;
/** The Language Server Protocol's code. MCP has none. */
const REQUEST_CANCELLED = -32800;
const HEADER_MISMATCH = -32020;
const MISSING_CAPABILITY = -32021;

/**
 * Every reason for which the sidecar refuses a request, with its HTTP status and JSON-RPC code. A denial is HTTP 200,
 * because clients hang or loop on a 403 that a new token cannot fix.
 */
export const REFUSALS = {
  ...TOKEN_REFUSALS,
  token_revoked: [401, 401, "The token has been revoked."],
  unknown_token: [401, 401, "The opaque token has expired, or is not one for this server."],
  no_effective_scope: [401, 401, "Policy no longer grants this caller any of the token's scopes."],

  insufficient_scope: [403, 403, "The token lacks a scope that policy would grant."],
  origin_not_allowed: [403, 403, "The page's origin is not in the server's `allowedOrigins`."],
  not_granted: [200, 403, "No scope that is granted to this caller covers the request."],
  ambiguous_uri: [200, 403, "A resource URI may not have dot segments or control characters, even percent-encoded."],
  unknown_method: [200, METHOD_NOT_FOUND, "The method is not one of MCP's, and no scope lists it under `methods`."],
  denied_by_rule: [200, 403, "A rule refuses this call."],
  rule_needs_scope: [200, 403, "A rule requires a scope that is not granted to this caller."],
  rule_too_costly: [200, 403, "The arguments are too large to evaluate within the rules' cost limit."],
  policy_broken: [200, 403, "A policy with a rule on this tool cannot be compiled. See its status."],
  rate_limited: [200, 429, "A rate limit on calls has been reached."],
  approval_required: [200, 403, "A person must approve this call, at `data.url`. It can then be made again."],
  approval_denied: [200, 403, "A person was asked to approve this call, and denied it."],
  approval_lapsed: [200, 403, "The approval has been used by another call, or has expired."],
  approval_in_batch: [200, 403, "A call that needs approval cannot be part of a batch."],
  too_large_to_approve: [200, 403, "A call that needs approval may have up to 256 KiB, and 5,000 values."],
  too_many_approvals: [200, 429, "This caller already has the limit of 10 calls waiting for approval."],
  too_many_refusals: [
    200,
    429,
    "This caller was refused too often for a missing approval or linked account. Try again later.",
  ],
  cancelled: [200, REQUEST_CANCELLED, "The caller cancelled the call before it was forwarded. It did not run."],
  no_approver: [
    200,
    403,
    "The call needs the approval of the person who makes it, but the caller is a client that acts for itself.",
  ],
  account_required: [200, 403, "The person must link an account, or link it again, at `data.url`."],
  unknown_account: [200, INVALID_PARAMS, "The person has no linked account with that id or label."],
  account_rejected: [200, 403, "The server refused the credential of the linked account. Try again, or link it again."],
  account_unlinked: [200, 403, "The linked account that this call used has been unlinked."],
  account_needs_person: [
    200,
    403,
    "The server needs a person's linked account, and a client that acts for itself has none.",
  ],
  account_in_batch: [200, 403, "A call that chooses or lists accounts cannot be part of a batch."],
  tool_changed: [200, 403, "The server's definition of the tool is not the one that its `digest` pins."],
  task_not_found: [200, INVALID_PARAMS, "This caller has no such task."],
  invalid_request_state: [
    200,
    INVALID_PARAMS,
    "The requestState was not given to this caller for this call, or is more than a day old.",
  ],
  session_not_found: [404, 404, "This caller has no such session. Start a new one."],
  session_required: [400, INVALID_REQUEST, "Begin with initialize, and send its Mcp-Session-Id with each request."],

  not_found: [404, 404, "This is not the server's MCP endpoint."],
  method_not_allowed: [405, 405, "The MCP endpoint takes POST, GET and DELETE."],
  token_in_query: [400, INVALID_REQUEST, "Send the token in the Authorization header, never in the URL."],
  unexpected_body: [400, INVALID_REQUEST, "Only a POST may have a body."],
  unsupported_media_type: [415, 415, "The body must be application/json in UTF-8, and not compressed."],
  body_too_large: [413, 413, "The body is larger than the server's `sidecar.maxRequestBytes`."],
  caller_gone: [408, 408, "The caller hung up before the call was forwarded."],
  body_timeout: [408, 408, "No more of the body arrived within the time limit."],
  invalid_json: [400, PARSE_ERROR, "The body is not JSON in UTF-8."],
  too_deep: [400, INVALID_REQUEST, "The body is nested deeper than the limit of 128 levels."],
  too_many_values: [
    400,
    INVALID_REQUEST,
    "The body has more than the limit of 250,000 objects, arrays and keys, or of 50,000 if a key needs an escape.",
  ],
  batch_too_large: [400, INVALID_REQUEST, "The batch is longer than the limit of 100 messages."],
  ambiguous_key: [
    400,
    INVALID_REQUEST,
    "The body has a key twice, or a key that some parsers read as a different key.",
  ],
  invalid_message: [400, INVALID_REQUEST, "The body is not a JSON-RPC 2.0 message."],
  invalid_params: [
    400,
    INVALID_PARAMS,
    "A required parameter, such as the tool name or resource URI, is missing or malformed.",
  ],
  tasks_not_declared: [400, MISSING_CAPABILITY, "The client's capabilities do not declare the tasks extension."],
  header_mismatch: [
    400,
    HEADER_MISMATCH,
    "Mcp-Method, Mcp-Name or MCP-Protocol-Version is missing, or disagrees with the body.",
  ],

  route_not_granted: [403, 403, "The route needs a scope that is not granted to this caller."],
  route_read_only: [405, 405, "A route takes only GET and HEAD, with no body and no `_method` parameter."],
  ambiguous_path: [
    400,
    INVALID_REQUEST,
    "A server could read the path as another: it has a dot segment, an empty segment, an encoded separator, double encoding, or another spelling of a route.",
  ],
  too_many_public_requests: [429, 429, "Requests for public routes take all of their share of the memory budget."],
  route_timeout: [504, 504, "Nothing of a public route's response was sent or read within the time limit."],
  route_event_stream: [502, 502, "The server answered a route with an event stream, which could be MCP's own."],

  feed_not_loaded: [503, 503, "The sidecar has not yet received its policy from the auth server."],
  feed_stale: [503, 503, "The sidecar has not heard from the auth server for too long to trust its policy."],
  server_not_registered: [503, 503, "The auth server does not know this MCPToolServer. See its status."],
  policy_unsupported: [503, 503, "The policy is newer than this sidecar. Restart the pod to get a new one."],
  auth_server_unavailable: [503, 503, "The sidecar must ask the auth server about this request, and cannot reach it."],
  account_withheld: [
    503,
    503,
    "This pod is not yet authorized to fetch connected-account credentials. Check that the operator is running.",
  ],
  policy_changed: [503, 503, "While the call waited, its required approvals or its linked account changed. Try again."],
  provider_unavailable: [
    503,
    503,
    "The linked account's credential has expired, and its provider did not refresh it. The account stays linked.",
  ],
  overloaded: [503, 503, "The memory budget has no room for this request. `data.limit` is `subject` or `total`."],
  too_many_streams: [
    429,
    429,
    "The memory budget has no room for another open stream. Close some, or try again later.",
  ],
  shutting_down: [503, 503, "The sidecar is shutting down."],
  internal_error: [500, 500, "The sidecar failed. Its log has the cause."],

  upstream_unavailable: [502, 502, "The MCP server did not answer."],
  pin_unverified: [502, 502, "The tool is pinned, and the MCP server did not list its tools for the sidecar."],
  upstream_failed: [502, 502, "The MCP server failed, and gave no JSON-RPC error."],
  upstream_misconfigured: [
    502,
    502,
    "The MCP server redirected the request, asked for a credential of its own, has no such path, or speaks another transport.",
  ],
  upstream_secrets_withheld: [
    503,
    503,
    "This pod has not yet been given what it needs to call the MCP server. In a cluster, check that the operator is running. Under `scopeward dev`, check its warnings.",
  ],
  server_reconfigured: [
    503,
    503,
    "The MCP server's URL, credential or connection settings have changed. Open the stream again.",
  ],
  upstream_secrets_invalid: [503, 503, "A Secret or a ConfigMap that `upstream` names is missing or cannot be used."],
  upstream_not_allowed: [502, 502, "The SSRF guard does not allow the address, port or scheme of `upstream.url`."],
  upstream_tls_failed: [
    502,
    502,
    "The TLS handshake with the remote server failed, or its certificate is not trusted.",
  ],
  upstream_credential_rejected: [
    502,
    502,
    "The MCP server refused the credential in `upstream.headers`, or a remote server needs one.",
  ],
  upstream_forbidden: [502, 502, "The remote server refused the request with HTTP status 403."],
  unfilterable_reply: [502, 502, "The MCP server's response could not be read, so its lists could not be filtered."],
  list_too_large: [
    502,
    502,
    "The MCP server's response must be filtered, and is larger than the limit of 16 MiB for that.",
  ],

  too_many_processes: [
    503,
    503,
    "The stdio server has `maxProcesses` processes, and none can be stopped for this caller.",
  ],
  process_not_started: [502, 502, "The stdio server's process could not be started."],
  process_exited: [502, 502, "The stdio server's process ended before it answered."],
  process_unresponsive: [502, 502, "The stdio server's process did not answer within the time limit."],
  process_flooded: [502, 502, "The stdio server's process wrote too much output, and was stopped."],
  process_stopped: [502, 502, "The sidecar stopped the stdio server's process before it answered."],
} as const satisfies Record<string, Entry>;

export type Reason = keyof typeof REFUSALS;

export interface RefusalDetails {
  /** Replaces the reason's standard message with a more exact one. */
  message?: string;
  /** Extra members for the JSON-RPC error's `data`. */
  data?: Record<string, unknown>;
  /** For URL elicitation: another error code, or a result to send in place of the error. */
  code?: number;
  result?: object;
  /** Overrides the HTTP status, for an app that hides the body of an HTTP error. */
  status?: 200;
  /** Logged, but never sent to the caller. */
  cause?: string;
  /**
   * True if the call had been forwarded, so it must not look like one that a client may send again. A transport sets it
   * to false if it knows that the server never got the call.
   */
  wasDelivered?: boolean;
  /** For `insufficient_scope`. */
  scopes?: { held: string[]; needed: string[] };
}

/** Not an Error: a flood of bad requests should not cost a stack trace each. */
export class Refusal {
  readonly reason: Reason;
  readonly details: RefusalDetails;

  constructor(reason: Reason, details: RefusalDetails = {}) {
    this.reason = reason;
    this.details = details;
  }

  get message(): string {
    return this.details.message ?? REFUSALS[this.reason][2];
  }

  get status(): number {
    return this.details.status ?? REFUSALS[this.reason][0];
  }

  get code(): number {
    return this.details.code ?? REFUSALS[this.reason][1];
  }

  afterDelivery(): Refusal {
    return new Refusal(this.reason, { ...this.details, wasDelivered: this.details.wasDelivered ?? true });
  }

  beforeDelivery(): Refusal {
    return new Refusal(this.reason, { ...this.details, wasDelivered: false });
  }
}

/** A caller's text, cut short and quoted for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}…` : text);
}

export function unlessRefused<T>(result: T | Refusal): T {
  if (result instanceof Refusal) throw result;
  return result;
}

export function refusalOf(error: unknown): Refusal {
  return error instanceof Refusal ? error : new Refusal("internal_error", { cause: messageOf(error) });
}
