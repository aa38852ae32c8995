import type { Kind } from "../schema/kind.ts";
import { mcpToolServerKind } from "./mcp-tool-server.ts";
import { oauthClientKind } from "./oauth-client.ts";
import { scopePolicyKind } from "./scope-policy.ts";

export const KINDS: readonly Kind[] = [mcpToolServerKind, oauthClientKind, scopePolicyKind];
