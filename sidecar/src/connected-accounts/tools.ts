import { type CredentialResponse, parseJsonLossless, type ServerDocument } from "@scopeward/core";
import type { CachedToken } from "../authn/authenticator.ts";
import type { Call } from "../mcp/request/call.ts";
import { isObject, type JsonObject } from "../mcp/request/strict-json.ts";
import { Refusal } from "../platform/refusal.ts";
import type { CredentialCache } from "./credential-cache.ts";

export const LIST_ACCOUNTS = "scopeward_list_accounts";

type Connector = NonNullable<ServerDocument["connector"]>;

export function listAccountsTool({ name }: Connector): string {
  return JSON.stringify({
    name: LIST_ACCOUNTS,
    title: "List linked accounts",
    description: `Lists the ${name} accounts that the user has linked, says which is the default, and gives the URL at which they can link more.`,
    inputSchema: { type: "object", properties: {} },
    annotations: { readOnlyHint: true, openWorldHint: false },
  });
}

/** Resolves to the complete JSON-RPC answer. It needs no scope, because it shows a person only their own accounts. */
export async function listAccounts(
  credentials: CredentialCache,
  token: CachedToken,
  connector: Connector,
  { messages }: Call,
): Promise<string> {
  if (messages.length > 1) throw new Refusal("account_in_batch");
  if (!token.caller.person) throw new Refusal("account_needs_person");
  const { accounts, linkUrl } = await credentials.get(token, connector.digest);
  const structuredContent = {
    provider: connector.name,
    argument: connector.argument,
    accounts: accounts.map(({ id, label, isDefault, works }) => ({ id, label, isDefault, works })),
    linkUrl,
  };
  const content = [{ type: "text", text: JSON.stringify(structuredContent) }];
  const { id, isStateless } = messages[0] ?? {};
  return JSON.stringify({
    jsonrpc: "2.0",
    id,
    result: { ...(isStateless && { resultType: "complete" }), content, structuredContent },
  });
}

/** Adds the argument that chooses an account to a tool's definition, for a person with several accounts. */
export function withAccountArgument(
  text: string,
  { name, argument }: Connector,
  { accounts }: CredentialResponse,
): string {
  const tool = parseJsonLossless(text) as JsonObject;
  const schema = isObject(tool.inputSchema) ? tool.inputSchema : { type: "object" };
  const preferred = accounts.find(({ isDefault }) => isDefault)?.label;
  const choice = {
    type: "string",
    enum: accounts.map(({ label }) => label),
    description: `Which of the user's ${name} accounts to act as. The default is ${JSON.stringify(preferred)}.`,
  };
  tool.inputSchema = {
    ...schema,
    properties: { ...(isObject(schema.properties) && schema.properties), [argument]: choice },
  };
  return JSON.stringify(tool);
}
