import {
  type Access,
  type CompiledTool,
  type CredentialResponse,
  decide,
  isVisible,
  type Target,
} from "@scopeward/core";
import type { AuthContext, CachedToken } from "../authn/authenticator.ts";
import type { Pins } from "../authz/pins/pins.ts";
import { listAccountsTool, withAccountArgument } from "../connected-accounts/tools.ts";
import type { Message } from "../mcp/request/call.ts";
import { Refusal } from "../platform/refusal.ts";
import type { HandleKind } from "../platform/seal.ts";
import { ENDPOINT_PARAMETER, type ResolvedCall, type ResolvedHandle } from "../sessions/resolve-handles.ts";
import type { SessionRegistry } from "../sessions/session-registry.ts";
import { withToolMetadata } from "./tool-metadata.ts";

const STATE_LIFETIME_MS = 24 * 60 * 60_000;

export interface AccountListing {
  linked: CredentialResponse | undefined;
  isFirstPage: boolean;
}

/** What filtering a response depends on: the caller, the request, and what policy grants the caller now. */
export class ResponseContext {
  /** Set for a GET. Its stream carries the server's own messages, and replayed answers to other requests. */
  readonly isForOtherRequests: boolean;
  readonly isListOrRead: boolean;
  readonly isList: boolean;
  /** Called with the id of each JSON-RPC answer that is sent to the caller. */
  onAnswer: ((id: unknown) => void) | undefined;
  readonly #sessions: SessionRegistry;
  readonly #pins: Pins;
  readonly token: CachedToken;
  /** For `tools/list`: the caller's linked accounts, and whether this is the first page. */
  accountListing: (() => AccountListing | undefined) | undefined;
  readonly #revalidate: () => AuthContext;
  readonly #messages: readonly Message[];
  readonly #session: ResolvedHandle | undefined;
  readonly #handles: readonly ResolvedHandle[];
  /** Under HTTP+SSE it is known once the server has named its endpoint. */
  #sealedSession: string | undefined;

  constructor(
    { sessions, pins }: { sessions: SessionRegistry; pins: Pins },
    token: CachedToken,
    { call, session, handles }: ResolvedCall,
    isGet: boolean,
    revalidate: () => AuthContext,
  ) {
    this.#sessions = sessions;
    this.#pins = pins;
    this.token = token;
    this.#revalidate = revalidate;
    this.#messages = call.messages;
    this.#session = session;
    this.#handles = handles;
    this.#sealedSession = session?.sealed;
    this.isForOtherRequests = isGet;
    this.isListOrRead = call.messages.some(({ method }) => method?.result);
    this.isList = call.messages.some(({ method }) => method?.result === "list");
  }

  get mayBeListOrRead(): boolean {
    return this.isListOrRead || this.isForOtherRequests;
  }

  get access(): Access {
    return this.#revalidate().access;
  }

  /**
   * Outside a session, the response can only answer this call. A tool's result may have fields with the same names as a
   * list's.
   */
  get isPlainToolResult(): boolean {
    return !this.#session && this.#messages.length === 1 && this.#messages[0]?.name === "tools/call";
  }

  get awaitsAnswer(): boolean {
    return this.#messages.some(({ id }) => id !== undefined);
  }

  /** The targets of the requests that this response may answer. */
  get targets(): Target[] {
    const own = this.#messages.flatMap(({ targets }) => targets);
    return own.length > 0 || !this.#sealedSession ? own : this.#sessions.recentTargetsOf(this.#sealedSession);
  }

  get tokenLifeMs(): number {
    return Math.max(0, this.token.claims.exp * 1000 - Date.now());
  }

  mayHave(target: Target): boolean {
    return decide(this.access, target).outcome === "allow";
  }

  /**
   * Rechecks a target that was already allowed. On a GET stream, the request may have used a token with more scopes.
   */
  mayStillHave(target: Target): boolean {
    return this.isForOtherRequests ? isVisible(this.access, target) : this.mayHave(target);
  }

  /** Returns the definition to send to the caller, or undefined if the tool is pinned and has changed. */
  rewriteTool(definition: string, tool: CompiledTool): string | undefined {
    const isChanged = tool.digest !== undefined && !this.#pins.matches(tool.name, definition, tool.digest);
    return isChanged ? undefined : withToolMetadata(definition, tool);
  }

  /** How a connector changes a list of tools: `edit` is applied to each tool, and `extra` is appended. */
  get accountTools(): { edit?: (definition: string) => string; extra?: string } | undefined {
    const { server, caller } = this.#revalidate();
    const { connector } = server.document;
    if (!connector) return undefined;
    const { linked, isFirstPage } = this.accountListing?.() ?? {};
    return {
      edit:
        linked && linked.accounts.length > 1
          ? (definition) => withAccountArgument(definition, connector, linked)
          : undefined,
      extra: caller.person && isFirstPage ? listAccountsTool(connector) : undefined,
    };
  }

  sealSession(raw: string): string {
    if (raw === this.#session?.raw) return this.#session.sealed;
    this.#sessions.recordOwner(this.token.caller, "session", raw);
    return this.#seal("session", raw);
  }

  /** Keeps only the path and query of the server's URL, so the endpoint cannot point at another host. */
  sealEndpoint(url: string): { sealed: string; publicUrl: string } {
    const { server, resource } = this.#revalidate();
    const given = URL.parse(url.trim(), `http://server${resource.upstreamPath}`);
    if (!server.isLegacySse || !given)
      throw new Refusal("upstream_misconfigured", {
        message: "The MCP server speaks HTTP+SSE: set upstream.transport to SSE.",
      });
    const sealed = this.#seal("endpoint", given.pathname + given.search);
    this.#sealedSession = sealed;
    return { sealed, publicUrl: `${resource.path || "/"}?${ENDPOINT_PARAMETER}=${sealed}` };
  }

  sealState(raw: unknown): string | undefined {
    if (typeof raw !== "string" || raw === "") return undefined;
    return this.#seal("state", raw, this.targets, Date.now() + STATE_LIFETIME_MS);
  }

  /** Seals the task id in a result. In the result of a custom method, a field of that name is left unchanged. */
  sealTask(raw: unknown): string | undefined {
    const isOwnMethod = this.#messages.length === 1 && this.#messages[0]?.method?.isCustom;
    if (typeof raw !== "string" || isOwnMethod || (this.isPlainToolResult && !this.#messages[0]?.allowsTask))
      return undefined;
    const { caller } = this.token;
    const isFromTool = this.#messages.some(({ name }) => name === "tools/call");
    const known = this.#fromRequest(raw) ?? (isFromTool ? undefined : this.#sessions.findTask(caller, raw)?.sealed);
    if (known) return known;
    const own = this.#messages.flatMap((message) => message.targets);
    const targets = own.length > 0 ? own : this.targets.filter(({ kind }) => kind === "tool");
    this.#sessions.recordOwner(caller, "task", raw, this.#sealedSession);
    return this.#sessions.rememberTask(caller, raw, { sealed: this.#seal("task", raw, targets), targets }).sealed;
  }

  /** The sealed id of a task, if it is this caller's and they may still use its tool. */
  knownTask(raw: unknown): string | undefined {
    if (typeof raw !== "string") return undefined;
    const task = this.#sessions.findTask(this.token.caller, raw);
    return (
      this.#fromRequest(raw) ?? (task?.targets.every((target) => this.mayStillHave(target)) ? task.sealed : undefined)
    );
  }

  #fromRequest(raw: string): string | undefined {
    return this.#handles.find((handle) => handle.kind === "task" && handle.raw === raw)?.sealed;
  }

  #seal(kind: HandleKind, raw: string, targets?: Target[], expires?: number): string {
    const { sealer, pod } = this.#sessions;
    return sealer.seal(kind, this.token.caller, { raw, pod, targets, expires });
  }
}
