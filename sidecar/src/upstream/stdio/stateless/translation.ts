import { elementsOf, scalarOf, stringOf } from "../../../mcp/client/json-slices.ts";
import { FIRST_STATELESS_REVISION } from "../../../mcp/request/call.ts";
import {
  errorAnswer,
  METHOD_NOT_FOUND,
  memberAt,
  messageWith,
  type RpcMessage,
  withMembers,
} from "../process/message.ts";
import type { AssignedProcess } from "../routing/assigned-process.ts";
import type { Exchange } from "../routing/exchange.ts";
import { type CallOptions, SUBSCRIPTION_ID } from "../routing/forwarded-call.ts";
import { META } from "../routing/handshake.ts";
import { isUpdateOf } from "../routing/process-messages.ts";
import { subscribeInProcess, unsubscribeUnused } from "../routing/subscriptions.ts";
import { COMPLETE, NOT_CACHEABLE, TranslatedCall } from "./translated-call.ts";

type StatelessCall = CallOptions & { reply: Exchange; assigned: AssignedProcess };

/** For each list: its member in a subscription's filter. */
const FILTER_BY_LIST = { tools: "toolsListChanged", prompts: "promptsListChanged", resources: "resourcesListChanged" };

/** Serves a stateless request from a process that needs a handshake. `initialized` is that process's `initialize` result. */
export function translateRequest(options: StatelessCall, request: RpcMessage, initialized: Buffer | undefined): void {
  const { id, method } = request;
  const exchange = options.reply;
  if (method === "server/discover") exchange.answer(messageWith({ id, result: discoverResultOf(initialized) }));
  else if (method === "subscriptions/listen") listen(options, request, memberAt(initialized, "capabilities"));
  else if (method?.startsWith("tasks/"))
    exchange.answer(errorAnswer(id, METHOD_NOT_FOUND, "This server has tasks only for clients of 2025-11-25."), 404);
  else new TranslatedCall(options, request).start(request);
}

function discoverResultOf(initialized: Buffer | undefined): Buffer {
  return withMembers(undefined, {
    ...COMPLETE,
    supportedVersions: JSON.stringify([FIRST_STATELESS_REVISION]),
    capabilities: withMembers(memberAt(initialized, "capabilities"), { tasks: undefined }),
    instructions: memberAt(initialized, "instructions"),
    _meta: withMembers(undefined, { [META.serverInfo]: memberAt(initialized, "serverInfo") }),
    ...NOT_CACHEABLE,
  });
}

/** Acknowledges the part of the filter that the server's capabilities cover, and then passes on what matches it. */
function listen(
  { session, process, assigned, reply: exchange }: StatelessCall,
  { id, params }: RpcMessage,
  capabilities: Buffer | undefined,
): void {
  const isTrue = (json: Buffer | undefined, ...path: string[]): boolean => scalarOf(memberAt(json, ...path)) === true;
  const filter = memberAt(params, "notifications");
  const lists = Object.entries(FILTER_BY_LIST).filter(
    ([list, member]) => isTrue(filter, member) && isTrue(capabilities, list, "listChanged"),
  );
  const asked = isTrue(capabilities, "resources", "subscribe") ? memberAt(filter, "resourceSubscriptions") : undefined;
  const uris = asked ? [...elementsOf(asked)].flatMap((uri) => stringOf(uri) ?? []) : [];
  for (const uri of uris.filter((one) => !session.subscriptions.has(one))) {
    session.subscribe(uri);
    subscribeInProcess(process, uri);
  }

  const methods = lists.map(([list]) => `notifications/${list}/list_changed`);
  const subscriptionId = id?.toString();
  const send = (method: string | undefined, given: Buffer | undefined): boolean => {
    const _meta = withMembers(memberAt(given, "_meta"), { [SUBSCRIPTION_ID]: subscriptionId });
    return exchange.send(messageWith({ method: JSON.stringify(method), params: withMembers(given, { _meta }) }));
  };
  const isWanted = (message: RpcMessage): boolean =>
    message.method === "notifications/resources/updated"
      ? isUpdateOf(uris, message)
      : methods.includes(message.method ?? "");
  session.addListener({
    exchange,
    uris,
    notify: (message) => isWanted(message) && send(message.method, message.params),
  });
  exchange.whenAborted(() => unsubscribeUnused(assigned, session, uris));

  const notifications = {
    ...Object.fromEntries(lists.map(([, member]) => [member, true])),
    ...(uris.length > 0 && { resourceSubscriptions: uris }),
  };
  send("notifications/subscriptions/acknowledged", Buffer.from(JSON.stringify({ notifications })));
}
