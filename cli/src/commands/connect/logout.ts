import { messageOf } from "@scopeward/core";
import { CommandFailed } from "../../output/exit.ts";
import { oauthErrorCodeOf, revoke } from "./oauth/requests.ts";
import { StateFile } from "./state/file.ts";
import { pathsOf } from "./state/folder.ts";

/** Revokes and deletes every approval for the server, whatever its scopes. Keeps what it cannot revoke, for a retry. */
export async function logout(folder: string, resource: string): Promise<void> {
  const paths = await pathsOf(folder, resource);
  const outcomes = await Promise.allSettled(paths.map((path) => revokeAndDelete(new StateFile(path, resource))));
  const failures = outcomes.flatMap((outcome) => (outcome.status === "rejected" ? messageOf(outcome.reason) : []));
  if (failures.length > 0) throw new CommandFailed(failures.join("\n"));
  console.error(paths.length > 0 ? `Logged out of ${resource}.` : `Nothing is kept for ${resource}.`);
}

function revokeAndDelete(file: StateFile): Promise<void> {
  return file.locked(async (state, save) => {
    try {
      if (state?.tokens) await revoke(state, state.tokens.refreshToken ?? state.tokens.accessToken);
    } catch (error) {
      if (oauthErrorCodeOf(error) !== "invalid_client")
        throw new CommandFailed(`${messageOf(error)} Nothing was revoked, so ${file.path} is kept.`);
    }
    await save(undefined);
  });
}
