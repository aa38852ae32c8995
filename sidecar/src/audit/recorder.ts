import {
  type AuditEventInput,
  type DryRunResult,
  type EventType,
  renderActivity,
  type Service,
  type Target,
} from "@scopeward/core";
import type { AuthContext } from "../authn/authenticator.ts";
import type { RequestInfo } from "../authn/request-info.ts";
import type { Permit } from "../authz/authorizer.ts";
import type { ProtectedServer } from "../control-plane/protected-server.ts";
import type { FeedState } from "../control-plane/state.ts";
import { type Message, NO_MESSAGES } from "../mcp/request/call.ts";
import { type Metrics, OTHER_TOOL } from "../platform/metrics.ts";
import { REFUSALS, Refusal } from "../platform/refusal.ts";
import type { AuditEventBuffer } from "./event-buffer.ts";
import { grantingPolicyOf, policyGranting } from "./granting-policy.ts";
import { RefusalAggregator } from "./refusal-aggregator.ts";

const MAX_NAME = 256;
const UNPARSED: readonly (Message | undefined)[] = [undefined];

/** Turns authorization decisions into audit events. */
export class AuditRecorder implements Service {
  readonly #buffer: AuditEventBuffer;
  readonly #state: FeedState;
  readonly #metrics: Metrics;
  readonly #refusals: RefusalAggregator;

  constructor(buffer: AuditEventBuffer, state: FeedState, metrics: Metrics) {
    this.#buffer = buffer;
    this.#state = state;
    this.#metrics = metrics;
    this.#refusals = new RefusalAggregator((event) => buffer.add(event));
  }

  allowed(info: RequestInfo, { auth, approval, linked }: Pick<Permit, "auth" | "approval" | "linked">): void {
    this.#recordEach("call", info, auth.server, (event, target) => {
      event.decision = "allow";
      event.policy = target && grantingPolicyOf(auth, target);
      if (linked?.credential) event.details = { ...event.details, account: linked.chosen };
      if (approval) event.details = { ...event.details, approval: approval.id };
    });
  }

  allowedRoute(info: RequestInfo, { auth, scope }: { auth?: AuthContext; scope?: string }): void {
    this.#recordEach("call", info, this.#server, (event) => {
      event.decision = "allow";
      event.policy = auth && scope && policyGranting(auth, scope);
    });
  }

  refused(info: RequestInfo, refusal: Refusal): void {
    this.#recordEach("call", info, this.#server, (event) => {
      addRefusal(event, refusal);
      event.decision = "deny";
      if (!info.token) event.details = { ...event.details, address: info.request.socket.remoteAddress };
    });
  }

  interrupted(info: RequestInfo, refusal: Refusal): void {
    this.#recordEach("call.interrupted", info, this.#server, (event) => addRefusal(event, refusal));
  }

  dryRun(info: RequestInfo, target: Target, result: DryRunResult): void {
    const event = eventOf("call.rehearsed", info, this.#server, undefined, target);
    // A result of "Allow" means that the real call was refused, so it is rate limited like other refusals.
    (result.would === "Allow" ? this.#refusals : this.#buffer).add({
      ...event,
      method: target.kind === "tool" ? "tools/call" : undefined,
      policy: result.policy,
      rule: "rule" in result ? result.rule.name : undefined,
      details: { ...event.details, would: result.would },
    });
  }

  async stop(): Promise<void> {
    this.#refusals.flush();
  }

  get #server(): ProtectedServer | undefined {
    const { server } = this.#state;
    return server instanceof Refusal ? undefined : server;
  }

  #recordEach(
    type: EventType,
    info: RequestInfo,
    server: ProtectedServer | undefined,
    complete: (event: AuditEventInput, target: Target | undefined) => void,
  ): void {
    const { call = NO_MESSAGES, toolCalls = [] } = info;
    let nextToolCall = 0;
    for (const message of call.messages.length > 0 ? call.messages : UNPARSED) {
      const target = message?.targets[0];
      const event = eventOf(type, info, server, message, target);
      complete(event, target);
      const toolCall = message?.name === "tools/call" ? toolCalls[nextToolCall++] : undefined;
      if (toolCall && type === "call") {
        const template = server?.policy.tools.get(toolCall.tool)?.activity;
        event.activity = template && renderActivity(template, toolCall.args);
        const label = server?.namedTools.has(toolCall.tool) ? toolCall.tool : OTHER_TOOL;
        this.#metrics.countToolCall(label, event.decision === "allow" ? "allowed" : "refused");
      }
      if (event.decision === "deny") this.#refusals.add(event);
      // Anyone can request a public route at any rate, so those requests are only counted.
      else if (info.route && !info.token)
        this.#refusals.aggregate(`${type} ${event.reason} route ${info.route.pathPrefix}`, event);
      else this.#buffer.add(event);
    }
  }
}

function eventOf(
  type: EventType,
  { request, requestId, token, resource, route }: RequestInfo,
  server: ProtectedServer | undefined,
  message: Message | undefined,
  target: Target | undefined,
): AuditEventInput {
  const params = resource?.params;
  const caller = token?.caller;
  const details = route
    ? { route: route.pathPrefix, path: structuredClone(route.path.slice(0, 2 * MAX_NAME)) }
    : target && detailsOf(target);
  return {
    time: Date.now(),
    type,
    subject: caller?.subject,
    username: caller?.person?.username,
    actor: caller?.actor,
    client: caller?.clientId,
    method: message ? (message.name?.slice(0, MAX_NAME) ?? "response") : request.method,
    tool: target?.kind === "tool" ? target.name.slice(0, MAX_NAME) : undefined,
    decision: undefined,
    policy: undefined,
    policyVersion: server?.document.version,
    requestId,
    tokenId: token?.claims.jti,
    activity: undefined,
    details: params ? { ...details, params } : details,
  };
}

/** Removes a URI's userinfo, query and fragment. They are its arguments, and may be secrets. */
function detailsOf({ kind, name }: Target): AuditEventInput["details"] {
  if (kind === "prompt") return { prompt: name.slice(0, MAX_NAME) };
  if (kind !== "resource") return undefined;
  const url = URL.parse(name);
  // Record only the scheme of a `data:` URI, or of a URI that cannot be parsed.
  if (!url || url.protocol === "data:") return { resource: /^[a-z][-+.a-z0-9]{0,31}:/i.exec(name)?.[0] ?? "?" };
  const bare = name.replace(/[?#].*/s, "").replace(/^([^/]*\/\/)[^/]*@/, "$1");
  return { resource: bare.slice(0, 2 * MAX_NAME) };
}

/** Records the reason's standard message, because a detailed one may quote the request. A rule's message is kept. */
function addRefusal(event: AuditEventInput, { reason, message, details: { data, cause, scopes } }: Refusal): void {
  const isRuleMessage = data?.rule !== undefined && reason !== "approval_required";
  event.reason = reason;
  event.rule = data?.rule as string | undefined;
  event.policy = data?.policy as string | undefined;
  event.details = {
    ...event.details,
    message: isRuleMessage ? message : REFUSALS[reason][2],
    cause: reason === "not_granted" || reason === "route_not_granted" ? cause?.slice(0, 2 * MAX_NAME) : undefined,
    neededScopes: scopes?.needed.slice(0, 8),
    conditionFailed: data?.conditionFailed ? true : undefined,
    approval: typeof data?.url === "string" ? /\/approvals\/([\w-]+)$/.exec(data.url)?.[1] : undefined,
  };
}
