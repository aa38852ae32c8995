import { type Access, decide, isVisible, type Target } from "@scopeward/core";
import type { Admission, Bearer } from "../access/gate.ts";
import type { Keeper } from "../handles/keeper.ts";
import { ENDPOINT_PARAMETER, type Presented, type Redeemed } from "../handles/redeem.ts";
import type { HandleKind } from "../handles/seal.ts";
import { Refusal } from "../refusal.ts";
import type { Message } from "../request/call.ts";

const STATE_LIFETIME_MS = 24 * 60 * 60_000;

/** What a reply is rewritten by: who asked, for what, and what policy grants them at this moment. */
export class ReplyContext {
  /** A GET, which carries what the server sends of its own accord, and what it replays. */
  readonly isForOtherRequests: boolean;
  /** Whether it answers a list or a read. */
  readonly isGoverned: boolean;
  readonly isList: boolean;
  readonly #keeper: Keeper;
  readonly #bearer: Bearer;
  readonly #admit: () => Admission;
  readonly #messages: readonly Message[];
  readonly #session: Presented | undefined;
  readonly #handles: readonly Presented[];

  constructor(
    keeper: Keeper,
    bearer: Bearer,
    { call, session, handles }: Redeemed,
    isGet: boolean,
    admit: () => Admission,
  ) {
    this.#keeper = keeper;
    this.#bearer = bearer;
    this.#admit = admit;
    this.#messages = call.messages;
    this.#session = session;
    this.#handles = handles;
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

  get targets(): Target[] {
    return this.#messages.flatMap(({ targets }) => targets);
  }

  get tokenLifeMs(): number {
    return Math.max(0, this.#bearer.claims.exp * 1000 - Date.now());
  }

  /** A stream that carries the answers to other requests goes by what its caller may see, since their tokens may differ. */
  mayHave(target: Target): boolean {
    return this.isForOtherRequests ? isVisible(this.access, target) : decide(this.access, target).outcome === "allow";
  }

  sealSession(raw: string): string {
    return raw === this.#session?.raw ? this.#session.sealed : this.#seal("session", raw);
  }

  /** Only the path and query of the server's URL are kept, so it can lead nowhere but to the server. */
  sealEndpoint(url: string): { sealed: string; publicUrl: string } {
    const { server } = this.#admit();
    const given = URL.parse(url.trim(), `http://server${server.document.upstream.path}`);
    if (!server.isLegacySse || !given)
      throw new Refusal("upstream_misconfigured", {
        message: "The MCP server speaks HTTP+SSE: set upstream.transport to SSE.",
      });
    const sealed = this.#seal("endpoint", given.pathname + given.search);
    return { sealed, publicUrl: `${server.path || "/"}?${ENDPOINT_PARAMETER}=${sealed}` };
  }

  sealState(raw: unknown): string | undefined {
    if (typeof raw !== "string" || raw === "") return undefined;
    return this.#seal("state", raw, this.#soleTarget, Date.now() + STATE_LIFETIME_MS);
  }

  /** For the task that a result is about. A field of that name in a method of the server's own is left alone. */
  sealTask(raw: unknown): string | undefined {
    if (typeof raw !== "string" || this.#soleTarget?.kind === "method") return undefined;
    const { caller } = this.#bearer;
    const target = this.#soleTarget;
    const known = this.#presented(raw) ?? (target ? undefined : this.#keeper.recallTask(caller, raw)?.sealed);
    return known ?? this.#keeper.rememberTask(caller, raw, { sealed: this.#seal("task", raw, target), target }).sealed;
  }

  /** The caller's name for a task, if it is theirs and they may still use its tool. */
  knownTask(raw: unknown): string | undefined {
    if (typeof raw !== "string") return undefined;
    const task = this.#keeper.recallTask(this.#bearer.caller, raw);
    return this.#presented(raw) ?? (task && (!task.target || this.mayHave(task.target)) ? task.sealed : undefined);
  }

  #presented(raw: string): string | undefined {
    return this.#handles.find((handle) => handle.kind === "task" && handle.raw === raw)?.sealed;
  }

  get #soleTarget(): Target | undefined {
    return this.#messages.length === 1 ? this.#messages[0]?.targets[0] : undefined;
  }

  #seal(kind: HandleKind, raw: string, target?: Target, expires?: number): string {
    const { seal, pod } = this.#keeper;
    return seal.close(kind, this.#bearer.caller, { raw, pod, target, expires });
  }
}
