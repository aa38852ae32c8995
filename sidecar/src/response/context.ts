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
import { withFacts } from "./tool-metadata.ts";

const STATE_LIFETIME_MS = 24 * 60 * 60_000;

export interface Listing {
  linked: CredentialResponse | undefined;
  isFirstPage: boolean;
}

/** What a reply is rewritten by: who asked, for what, and what policy grants them at this moment. */
export class ReplyContext {
  /** A GET, which carries what the server sends of its own accord, and what it replays. */
  readonly isForOtherRequests: boolean;
  /** Whether it answers a list or a read. */
  readonly isGoverned: boolean;
  readonly isList: boolean;
  /** Told the id of each answer that passes. */
  onAnswer: ((id: unknown) => void) | undefined;
  readonly #sessions: SessionRegistry;
  readonly #pins: Pins;
  readonly token: CachedToken;
  /** For a list of tools: whose accounts they are, and whether it is the first page. */
  listing: (() => Listing | undefined) | undefined;
  readonly #admit: () => AuthContext;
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
    admit: () => AuthContext,
  ) {
    this.#sessions = sessions;
    this.#pins = pins;
    this.token = token;
    this.#admit = admit;
    this.#messages = call.messages;
    this.#session = session;
    this.#handles = handles;
    this.#sealedSession = session?.sealed;
    this.isForOtherRequests = isGet;
    this.isGoverned = call.messages.some(({ method }) => method?.result);
    this.isList = call.messages.some(({ method }) => method?.result === "list");
  }

  get mayBeGoverned(): boolean {
    return this.isGoverned || this.isForOtherRequests;
  }

  get access(): Access {
    return this.#admit().access;
  }

  /** Outside a session the reply can answer nothing but the call, and a tool's result may have fields of any name. */
  get isPlainToolResult(): boolean {
    return !this.#session && this.#messages.length === 1 && this.#messages[0]?.name === "tools/call";
  }

  get awaitsAnswer(): boolean {
    return this.#messages.some(({ id }) => id !== undefined);
  }

  /** What the requests that this reply may answer were for. */
  get targets(): Target[] {
    const own = this.#messages.flatMap(({ targets }) => targets);
    return own.length > 0 || !this.#sealedSession ? own : this.#sessions.askedIn(this.#sealedSession);
  }

  get tokenLifeMs(): number {
    return Math.max(0, this.token.claims.exp * 1000 - Date.now());
  }

  mayHave(target: Target): boolean {
    return decide(this.access, target).outcome === "allow";
  }

  /** For what a request has been allowed. On a stream that carries the answers to others, its token may be a wider one. */
  mayStillHave(target: Target): boolean {
    return this.isForOtherRequests ? isVisible(this.access, target) : this.mayHave(target);
  }

  /** Its definition as the caller is given it, unless it is pinned and has changed. */
  present(definition: string, facts: CompiledTool): string | undefined {
    const isChanged = facts.digest !== undefined && !this.#pins.matches(facts.name, definition, facts.digest);
    return isChanged ? undefined : withFacts(definition, facts);
  }

  /** What a connector does to a list of tools: `edit` for each, and `extra` at its end. */
  get accountTools(): { edit?: (definition: string) => string; extra?: string } | undefined {
    const { server, caller } = this.#admit();
    const { connector } = server.document;
    if (!connector) return undefined;
    const { linked, isFirstPage } = this.listing?.() ?? {};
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
    this.#sessions.noteHolder(this.token.caller, "session", raw);
    return this.#seal("session", raw);
  }

  /** Only the path and query of the server's URL are kept, so it can lead nowhere but to the server. */
  sealEndpoint(url: string): { sealed: string; publicUrl: string } {
    const { server, resource } = this.#admit();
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

  /** For the task that a result is about. A field of that name in a method of the server's own is left alone. */
  sealTask(raw: unknown): string | undefined {
    const isOwnMethod = this.#messages.length === 1 && this.#messages[0]?.method?.isCustom;
    if (typeof raw !== "string" || isOwnMethod || (this.isPlainToolResult && !this.#messages[0]?.allowsTask))
      return undefined;
    const { caller } = this.token;
    const isFromTool = this.#messages.some(({ name }) => name === "tools/call");
    const known = this.#presented(raw) ?? (isFromTool ? undefined : this.#sessions.recallTask(caller, raw)?.sealed);
    if (known) return known;
    const own = this.#messages.flatMap((message) => message.targets);
    const targets = own.length > 0 ? own : this.targets.filter(({ kind }) => kind === "tool");
    this.#sessions.noteHolder(caller, "task", raw, this.#sealedSession);
    return this.#sessions.rememberTask(caller, raw, { sealed: this.#seal("task", raw, targets), targets }).sealed;
  }

  /** The caller's name for a task, if it is theirs and they may still use its tool. */
  knownTask(raw: unknown): string | undefined {
    if (typeof raw !== "string") return undefined;
    const task = this.#sessions.recallTask(this.token.caller, raw);
    return (
      this.#presented(raw) ?? (task?.targets.every((target) => this.mayStillHave(target)) ? task.sealed : undefined)
    );
  }

  #presented(raw: string): string | undefined {
    return this.#handles.find((handle) => handle.kind === "task" && handle.raw === raw)?.sealed;
  }

  #seal(kind: HandleKind, raw: string, targets?: Target[], expires?: number): string {
    const { seal, pod } = this.#sessions;
    return seal.close(kind, this.token.caller, { raw, pod, targets, expires });
  }
}
