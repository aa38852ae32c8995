import type { Caller } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import type { Call } from "../../mcp/request/call.ts";
import { isObject } from "../../mcp/request/strict-json.ts";

/** An MCP app that is known to display some refusals wrongly. This never affects whether a call is allowed. */
export interface KnownApp {
  /** The start of its `clientInfo.name` or its User-Agent. */
  prefix: string;
  /**
   * Set if it cannot do step-up authorization, and hides the body of a 403. Returns how its user can get these scopes.
   */
  howToStepUp?: (scopes: string[]) => string;
  /** It mistakes the JSON-RPC code 403 for an HTTP status, and says "authorization required". */
  misreadsCode?: true;
}

const KNOWN_APPS: readonly KnownApp[] = [
  { prefix: "codex-mcp-client", howToStepUp: (scopes) => `Run: codex mcp login <server> --scopes ${scopes.join(",")}` },
  { prefix: "gemini-cli-mcp-client", howToStepUp: () => "Run /mcp auth <server> in Gemini CLI, and allow that scope." },
  {
    prefix: "opencode",
    howToStepUp: () => "Run opencode mcp logout <server>, then opencode mcp auth <server>, and allow that scope.",
  },
  { prefix: "inspector-cli", misreadsCode: true },
  { prefix: "claude-code" },
];

const CLIENT_INFO = "io.modelcontextprotocol/clientInfo";

function appNamed(name: unknown): KnownApp | undefined {
  return typeof name === "string" ? KNOWN_APPS.find(({ prefix }) => name.startsWith(prefix)) : undefined;
}

/** Remembers which app each caller uses. Some say so only in their handshake. */
export class KnownApps {
  readonly #byCaller = new LRUCache<string, KnownApp>({ maxSize: 10_000, sizeCalculation: () => 1 });

  /**
   * `json` is the call's body. A stateless app names itself in every request, so only its list requests are inspected.
   */
  note({ subject, clientId }: Caller, { messages: [first] }: Call, json: unknown): void {
    if (first?.name !== "initialize" && !(first?.isStateless && first.method?.result === "list")) return;
    const params = isObject(json) && isObject(json.params) ? json.params : {};
    const info = params.clientInfo ?? (isObject(params._meta) ? params._meta[CLIENT_INFO] : undefined);
    this.#byCaller.set(`${subject} ${clientId}`, appNamed(isObject(info) ? info.name : undefined));
  }

  find({ subject, clientId }: Caller, userAgent: string | undefined): KnownApp | undefined {
    return appNamed(userAgent) ?? this.#byCaller.get(`${subject} ${clientId}`);
  }
}
