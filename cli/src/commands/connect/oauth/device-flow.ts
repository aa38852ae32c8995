import { setTimeout as sleep } from "node:timers/promises";
import { ConnectError, isRetryable } from "../errors.ts";
import type { Save, StateFile } from "../state/file.ts";
import type { AccessRequest } from "../state/folder.ts";
import { type Approval, type Approved, isApproved, type State, VERSION } from "../state/format.ts";
import { findAuthServer, findIssuer } from "./discovery.ts";
import { newDpopKey } from "./dpop-key.ts";
import { isInvalidClient, oauthErrorCodeOf, redeemDeviceCode, registerClient, requestApproval } from "./requests.ts";

const SLOW_DOWN_MS = 5000;

export type LinkPrompt = (approval: Approval, startedHere: boolean) => void;

/**
 * Runs the device flow (RFC 8628). The pending approval is kept in the state file, which is locked for one step at a
 * time. So concurrent processes share one link, and the link still works after the process that requested it exits.
 */
export async function awaitApproval(
  file: StateFile,
  accessRequest: AccessRequest,
  showLink: LinkPrompt,
): Promise<Approved> {
  let awaited: Approval | undefined;
  for (;;) {
    const outcome = await file.locked(async (stored, save) => {
      const state = stored && (await poll(stored, save));
      if (isApproved(state)) return state;
      const pending = state?.approval && isPending(state.approval) ? state.approval : undefined;
      if (awaited && !pending) throw errorForEnded(state?.approval);
      const approval = pending ?? (await startDeviceFlow(state, accessRequest, save));
      if (approval.userCode !== awaited?.userCode) showLink(approval, !pending);
      return approval;
    });
    if ("tokens" in outcome) return outcome;
    awaited = outcome;
    await sleep(Math.max(0, Math.min(awaited.pollAt - Date.now(), awaited.intervalMs)));
  }
}

function isPending({ isDenied, expiresAt }: Approval): boolean {
  return !isDenied && Date.now() < expiresAt;
}

function errorForEnded(approval: Approval | undefined): ConnectError {
  return approval?.isDenied
    ? new ConnectError("approval_denied", "The approval was denied: the person said no, or policy grants them nothing.")
    : new ConnectError("approval_expired", "The approval expired before anyone gave it.");
}

async function startDeviceFlow(
  earlier: State | undefined,
  accessRequest: AccessRequest,
  save: Save,
): Promise<Approval> {
  const authServer = await findAuthServer(await findIssuer(accessRequest.resource, accessRequest.scopes));
  const key = earlier?.key ?? newDpopKey();
  const requestAs = async (clientId: string): Promise<Approval> => {
    const state: State = { version: VERSION, resource: accessRequest.resource, key, authServer, clientId };
    await save(state);
    const approval = await requestApproval(state, accessRequest.scopes);
    await save({ ...state, approval });
    return approval;
  };
  const known = accessRequest.clientId || (earlier?.authServer.issuer === authServer.issuer && earlier.clientId);
  try {
    if (known) return await requestAs(known);
  } catch (error) {
    if (!isInvalidClient(error)) throw error;
    if (accessRequest.clientId)
      throw new ConnectError("oauth_refused", `${known} is not a public OAuthClient with the grant type device_code.`);
  }
  return requestAs(await registerClient(authServer, accessRequest.name));
}

/** Polls the token endpoint, if the polling interval has passed. */
async function poll(state: State, save: Save): Promise<State> {
  const { approval } = state;
  if (state.tokens || !approval || !isPending(approval) || Date.now() < approval.pollAt) return state;
  const next = await redeemDeviceCode(state, approval).then(
    (tokens) => ({ ...state, approval: undefined, tokens }),
    (error) => ({ ...state, approval: { ...approval, ...updateAfterError(error, approval) } }),
  );
  await save(next);
  return next;
}

function updateAfterError(error: unknown, { intervalMs: before }: Approval): Partial<Approval> {
  const code = oauthErrorCodeOf(error);
  if (code === "access_denied") return { isDenied: true };
  if (code === "expired_token" || code === "invalid_grant" || isInvalidClient(error)) return { expiresAt: Date.now() };
  if (code !== "authorization_pending" && code !== "slow_down" && !isRetryable(error)) throw error;
  const intervalMs = code === "slow_down" ? before + SLOW_DOWN_MS : before;
  return { intervalMs, pollAt: Date.now() + intervalMs };
}
