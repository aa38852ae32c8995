import { ConnectError } from "../errors.ts";
import type { StateFile } from "../state/file.ts";
import type { AccessRequest } from "../state/folder.ts";
import { type Approved, isApproved, type Tokens } from "../state/format.ts";
import { awaitApproval, type LinkPrompt } from "./device-flow.ts";
import { findIssuer } from "./discovery.ts";
import { isInvalidClient, oauthErrorCodeOf, refresh, revoke } from "./requests.ts";

export interface TokenRequest {
  /** Whether it is worth troubling a person for. */
  mayAsk: boolean;
  /** An access token that the server has refused. */
  rejected?: string;
}

/** Keeps a good token at hand. The file is read each time, since another copy may have changed it. */
export class Credentials {
  readonly #file: StateFile;
  readonly #wish: AccessRequest;
  readonly #announce: LinkPrompt;
  #renewing: Promise<Approved | undefined> | undefined;
  #approving: Promise<Approved> | undefined;

  constructor(file: StateFile, wish: AccessRequest, announce: LinkPrompt) {
    this.#file = file;
    this.#wish = wish;
    this.#announce = announce;
  }

  async get({ mayAsk, rejected }: TokenRequest): Promise<Approved> {
    const state = await this.#file.read();
    const held = isApproved(state) ? await this.#keepFresh(state, rejected) : undefined;
    if (held) return held;
    if (!mayAsk) throw new ConnectError("approval_needed", "A person must approve this connection first.");
    this.#approving ??= awaitApproval(this.#file, this.#wish, this.#announce).finally(() => {
      this.#approving = undefined;
    });
    return this.#approving;
  }

  async #keepFresh(state: Approved, rejected: string | undefined): Promise<Approved | undefined> {
    const { accessToken, refreshToken, refreshAt, expiresAt } = state.tokens;
    if (accessToken === rejected || Date.now() >= expiresAt) return this.#renew(state.tokens);
    // In the background, so that an auth server which is away holds up no call.
    if (refreshToken && Date.now() >= refreshAt) this.#renew(state.tokens).catch(() => undefined);
    return state;
  }

  #renew(stale: Tokens): Promise<Approved | undefined> {
    this.#renewing ??= this.#replace(stale).finally(() => {
      this.#renewing = undefined;
    });
    return this.#renewing;
  }

  /** Undefined if the grant is dead. */
  #replace(stale: Tokens): Promise<Approved | undefined> {
    return this.#file.locked(async (state, save) => {
      if (!isApproved(state)) return undefined;
      if (state.tokens.accessToken !== stale.accessToken && Date.now() < state.tokens.expiresAt) return state;
      const next = { ...state, tokens: await refreshTokens(state) };
      await save(next);
      return isApproved(next) ? next : undefined;
    });
  }
}

async function refreshTokens(state: Approved): Promise<Tokens | undefined> {
  const { resource, authServer, tokens } = state;
  // A server that has moved to another issuer takes none of the old one's tokens.
  const issuer = await findIssuer(resource).catch(() => authServer.issuer);
  if (!tokens.refreshToken || issuer !== authServer.issuer) return undefined;
  try {
    return await refresh(state, tokens.refreshToken);
  } catch (error) {
    if (isInvalidClient(error)) return undefined;
    if (oauthErrorCodeOf(error) !== "invalid_grant") throw error;
    // The grant may only be out of favour with policy, and nothing here could end it later.
    await revoke(state, tokens.refreshToken).catch(() => undefined);
    return undefined;
  }
}
