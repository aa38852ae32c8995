import { ConnectError } from "../errors.ts";
import type { StateFile } from "../state/file.ts";
import type { AccessRequest } from "../state/folder.ts";
import { type Approved, isApproved, type Tokens } from "../state/format.ts";
import { awaitApproval, type LinkPrompt } from "./device-flow.ts";
import { findIssuer } from "./discovery.ts";
import { isInvalidClient, oauthErrorCodeOf, refresh, revoke } from "./requests.ts";

export interface TokenRequest {
  /** Whether the device flow may be started, which needs a person. */
  allowLogin: boolean;
  /** An access token that the server has refused. */
  rejected?: string;
}

/** Provides a valid token. Reads the state file each time, because another process may have changed it. */
export class Credentials {
  readonly #file: StateFile;
  readonly #accessRequest: AccessRequest;
  readonly #showLink: LinkPrompt;
  #renewing: Promise<Approved | undefined> | undefined;
  #approving: Promise<Approved> | undefined;

  constructor(file: StateFile, accessRequest: AccessRequest, showLink: LinkPrompt) {
    this.#file = file;
    this.#accessRequest = accessRequest;
    this.#showLink = showLink;
  }

  async get({ allowLogin, rejected }: TokenRequest): Promise<Approved> {
    const state = await this.#file.read();
    const current = isApproved(state) ? await this.#refreshIfDue(state, rejected) : undefined;
    if (current) return current;
    if (!allowLogin) throw new ConnectError("approval_needed", "A person must approve this connection first.");
    this.#approving ??= awaitApproval(this.#file, this.#accessRequest, this.#showLink).finally(() => {
      this.#approving = undefined;
    });
    return this.#approving;
  }

  async #refreshIfDue(state: Approved, rejected: string | undefined): Promise<Approved | undefined> {
    const { accessToken, refreshToken, refreshAt, expiresAt } = state.tokens;
    if (accessToken === rejected || Date.now() >= expiresAt) return this.#renew(state.tokens);
    // Refresh in the background, so that an unavailable auth server delays no call.
    if (refreshToken && Date.now() >= refreshAt) this.#renew(state.tokens).catch(() => undefined);
    return state;
  }

  #renew(stale: Tokens): Promise<Approved | undefined> {
    this.#renewing ??= this.#replace(stale).finally(() => {
      this.#renewing = undefined;
    });
    return this.#renewing;
  }

  /** Resolves to undefined if the grant is no longer valid. */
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
  // A server that has moved to another issuer accepts no token from the old one.
  const issuer = await findIssuer(resource).catch(() => authServer.issuer);
  if (!tokens.refreshToken || issuer !== authServer.issuer) return undefined;
  try {
    return await refresh(state, tokens.refreshToken);
  } catch (error) {
    if (isInvalidClient(error)) return undefined;
    if (oauthErrorCodeOf(error) !== "invalid_grant") throw error;
    // The grant may still exist and only be denied by policy. Revoke it now, because we are discarding its token.
    await revoke(state, tokens.refreshToken).catch(() => undefined);
    return undefined;
  }
}
