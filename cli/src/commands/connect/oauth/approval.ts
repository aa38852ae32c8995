import { setTimeout as sleep } from "node:timers/promises";
import { Failure, isPassing } from "../failure.ts";
import type { Save, StateFile } from "../state/file.ts";
import type { Wish } from "../state/folder.ts";
import { type Approval, type Approved, isApproved, type State, VERSION } from "../state/format.ts";
import { findAuthServer, findIssuer } from "./discovery.ts";
import { newKey } from "./key.ts";
import { isClientGone, redeem, refusalOf, register, requestApproval } from "./requests.ts";

const SLOW_DOWN_MS = 5000;

export type Announce = (approval: Approval, isOwn: boolean) => void;

/**
 * The device flow. The approval under way is in the state file, and the lock is held for a step at a time. So copies
 * share one link, and it stays good when the copy that asked for it is gone.
 */
export async function awaitApproval(file: StateFile, wish: Wish, announce: Announce): Promise<Approved> {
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

function whyEnded(approval: Approval | undefined): Failure {
  return approval?.isDenied
    ? new Failure("approval_denied", "The approval was denied: the person said no, or policy grants them nothing.")
    : new Failure("approval_expired", "The approval expired before anyone gave it.");
}

async function begin(earlier: State | undefined, wish: Wish, save: Save): Promise<Approval> {
  const authServer = await findAuthServer(await findIssuer(wish.resource, wish.scopes));
  const key = earlier?.key ?? newKey();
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
    if (!isClientGone(error)) throw error;
    if (wish.clientId)
      throw new Failure("oauth_refused", `${known} is not a public OAuthClient with the grant type device_code.`);
  }
  return askAs(await register(authServer, wish.name));
}

/** Asks the auth server for the answer, if it is time to. */
async function poll(state: State, save: Save): Promise<State> {
  const { approval } = state;
  if (state.tokens || !approval || !isOpen(approval) || Date.now() < approval.pollAt) return state;
  const next = await redeem(state, approval).then(
    (tokens) => ({ ...state, approval: undefined, tokens }),
    (error) => ({ ...state, approval: { ...approval, ...changeAfter(error, approval) } }),
  );
  await save(next);
  return next;
}

function changeAfter(error: unknown, { intervalMs: before }: Approval): Partial<Approval> {
  const code = refusalOf(error);
  if (code === "access_denied") return { isDenied: true };
  if (code === "expired_token" || code === "invalid_grant" || isClientGone(error)) return { expiresAt: Date.now() };
  if (code !== "authorization_pending" && code !== "slow_down" && !isPassing(error)) throw error;
  const intervalMs = code === "slow_down" ? before + SLOW_DOWN_MS : before;
  return { intervalMs, pollAt: Date.now() + intervalMs };
}
