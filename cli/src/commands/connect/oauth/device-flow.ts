import { setTimeout as sleep } from "node:timers/promises";
import { ConnectError, isRetryable } from "../errors.ts";
import type { Save, StateFile } from "../state/file.ts";
import type { AccessRequest } from "../state/folder.ts";
import { type Approval, type Approved, isApproved, type State, VERSION } from "../state/format.ts";
import { findAuthServer, findIssuer } from "./discovery.ts";
import { newDpopKey } from "./dpop-key.ts";
import { isInvalidClient, oauthErrorCodeOf, redeemDeviceCode, registerClient, requestApproval } from "./requests.ts";

const SLOW_DOWN_MS = 5000;

export type LinkPrompt = (approval: Approval, isOwn: boolean) => void;

/**
 * The device flow. The approval under way is in the state file, and the lock is held for a step at a time. So copies
 * share one link, and it stays good when the copy that asked for it is gone.
 */
export async function awaitApproval(file: StateFile, wish: AccessRequest, announce: LinkPrompt): Promise<Approved> {
  let awaited: Approval | undefined;
  for (;;) {
    const outcome = await file.locked(async (stored, save) => {
      const state = stored && (await poll(stored, save));
      if (isApproved(state)) return state;
      const open = state?.approval && isOpen(state.approval) ? state.approval : undefined;
      if (awaited && !open) throw whyEnded(state?.approval);
      const approval = open ?? (await begin(state, wish, save));
      if (approval.userCode !== awaited?.userCode) announce(approval, !open);
      return approval;
    });
    if ("tokens" in outcome) return outcome;
    awaited = outcome;
    await sleep(Math.max(0, Math.min(awaited.pollAt - Date.now(), awaited.intervalMs)));
  }
}

function isOpen({ isDenied, expiresAt }: Approval): boolean {
  return !isDenied && Date.now() < expiresAt;
}

function whyEnded(approval: Approval | undefined): ConnectError {
  return approval?.isDenied
    ? new ConnectError("approval_denied", "The approval was denied: the person said no, or policy grants them nothing.")
    : new ConnectError("approval_expired", "The approval expired before anyone gave it.");
}

async function begin(earlier: State | undefined, wish: AccessRequest, save: Save): Promise<Approval> {
  const authServer = await findAuthServer(await findIssuer(wish.resource, wish.scopes));
  const key = earlier?.key ?? newDpopKey();
  const askAs = async (clientId: string): Promise<Approval> => {
    const state: State = { version: VERSION, resource: wish.resource, key, authServer, clientId };
    await save(state);
    const approval = await requestApproval(state, wish.scopes);
    await save({ ...state, approval });
    return approval;
  };
  const known = wish.clientId || (earlier?.authServer.issuer === authServer.issuer && earlier.clientId);
  try {
    if (known) return await askAs(known);
  } catch (error) {
    if (!isInvalidClient(error)) throw error;
    if (wish.clientId)
      throw new ConnectError("oauth_refused", `${known} is not a public OAuthClient with the grant type device_code.`);
  }
  return askAs(await registerClient(authServer, wish.name));
}

/** Asks the auth server for the answer, if it is time to. */
async function poll(state: State, save: Save): Promise<State> {
  const { approval } = state;
  if (state.tokens || !approval || !isOpen(approval) || Date.now() < approval.pollAt) return state;
  const next = await redeemDeviceCode(state, approval).then(
    (tokens) => ({ ...state, approval: undefined, tokens }),
    (error) => ({ ...state, approval: { ...approval, ...changeAfter(error, approval) } }),
  );
  await save(next);
  return next;
}

function changeAfter(error: unknown, { intervalMs: before }: Approval): Partial<Approval> {
  const code = oauthErrorCodeOf(error);
  if (code === "access_denied") return { isDenied: true };
  if (code === "expired_token" || code === "invalid_grant" || isInvalidClient(error)) return { expiresAt: Date.now() };
  if (code !== "authorization_pending" && code !== "slow_down" && !isRetryable(error)) throw error;
  const intervalMs = code === "slow_down" ? before + SLOW_DOWN_MS : before;
  return { intervalMs, pollAt: Date.now() + intervalMs };
}
