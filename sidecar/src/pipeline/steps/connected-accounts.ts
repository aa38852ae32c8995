import type { AuthContext } from "../../authn/authenticator.ts";
import { takeAccountArgument } from "../../connected-accounts/argument.ts";
import { LIST_ACCOUNTS, listAccounts } from "../../connected-accounts/tools.ts";
import { labelOf } from "../../mcp/request/call.ts";
import { withLazyArguments } from "../../mcp/request/lazy-arguments.ts";
import { answerJson } from "../discovery.ts";
import type { Accepted, Authorizable } from "../results.ts";
import type { Services } from "../services.ts";

/** Resolves to the whole JSON-RPC answer, if the call is to the sidecar's own tool. */
export function listAccountsIfAsked(
  { accounts }: Pick<Services, "accounts">,
  { token, auth, call, toolCalls }: Accepted,
): Promise<string> | undefined {
  const { connector } = auth.server.document;
  if (!connector || toolCalls.every(({ tool }) => tool !== LIST_ACCOUNTS)) return undefined;
  return listAccounts(accounts.cache, token, connector, call);
}

export function answerLocally(
  { recorder, metrics }: Pick<Services, "recorder" | "metrics">,
  accepted: Accepted,
  auth: AuthContext,
  json: string,
): void {
  recorder.allowed(accepted, { auth });
  metrics.countAllowed(labelOf(accepted.request.method, accepted.call));
  accepted.legacyStream?.sendEvents(`event: message\ndata: ${json}\n\n`);
  answerJson(accepted.response, json);
}

/** Removes the argument that chooses a linked account. Neither the rules nor the server see it. */
export function takeAccountChoice(accepted: Accepted): Authorizable {
  const { connector } = accepted.auth.server.document;
  const choice = connector && takeAccountArgument(connector.argument, accepted.resolved.call, accepted.toolCalls);
  if (!choice) return { ...accepted, outgoing: accepted.resolved.call, account: undefined };
  const toolCalls = withLazyArguments(choice.toolCalls, choice.call.body);
  return { ...accepted, toolCalls, outgoing: choice.call, account: choice.account };
}
