import type { AuthContext } from "../../authn/authenticator.ts";
import { takeAccountArgument } from "../../connected-accounts/argument.ts";
import { LIST_ACCOUNTS, listAccounts } from "../../connected-accounts/tools.ts";
import { labelOf } from "../../mcp/request/call.ts";
import { withLazyArguments } from "../../mcp/request/lazy-arguments.ts";
import { answerJson } from "../discovery.ts";
import type { Authorizable, Local } from "../results.ts";
import type { Services } from "../services.ts";

/** Resolves to the whole JSON-RPC answer, if the call is to the sidecar's own tool. */
export function listAccountsIfAsked(
  { accounts }: Pick<Services, "accounts">,
  { token, auth, call, toolCalls }: Local,
): Promise<string> | undefined {
  const { connector } = auth.server.document;
  if (!connector || toolCalls.every(({ tool }) => tool !== LIST_ACCOUNTS)) return undefined;
  return listAccounts(accounts.cache, token, connector, call);
}

export function answerLocally(
  { recorder, metrics }: Pick<Services, "recorder" | "metrics">,
  local: Local,
  auth: AuthContext,
  json: string,
): void {
  recorder.allowed(local, { auth });
  metrics.countAllowed(labelOf(local.request.method, local.call));
  local.legacyStream?.sendEvents(`event: message\ndata: ${json}\n\n`);
  answerJson(local.response, json);
}

/** Removes the argument that chooses a linked account. Neither the rules nor the server see it. */
export function takeAccountChoice(local: Local): Authorizable {
  const { connector } = local.auth.server.document;
  const choice = connector && takeAccountArgument(connector.argument, local.resolved.call, local.toolCalls);
  if (!choice) return { ...local, outgoing: local.resolved.call, account: undefined };
  const toolCalls = withLazyArguments(choice.toolCalls, choice.call.body);
  return { ...local, toolCalls, outgoing: choice.call, account: choice.account };
}
