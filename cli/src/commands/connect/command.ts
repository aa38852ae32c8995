import { hostname } from "node:os";
import { resolve } from "node:path";
import { audienceOf, splitScopes } from "@scopeward/core";
import { EXIT, UsageError } from "../../output/exit.ts";
import { isSafeUrl, SAFE_URL_RULE } from "./http.ts";
import { createLinkPrompt } from "./link-prompt.ts";
import { logout } from "./logout.ts";
import { Credentials } from "./oauth/credentials.ts";
import { AuthenticatedClient } from "./relay/authenticated-client.ts";
import { serveStdio } from "./relay/stdio.ts";
import { StateFile } from "./state/file.ts";
import { type AccessRequest, defaultFolder, pathOf, prepareFolder } from "./state/folder.ts";

export interface ConnectOptions {
  state?: string;
  scope?: string[];
  clientId?: string;
  name?: string;
  browser: boolean;
  login?: boolean;
  logout?: boolean;
}

export async function connect(url: string, options: ConnectOptions): Promise<number> {
  const accessRequest = accessRequestOf(url, options);
  const folder = resolve(options.state || defaultFolder());
  await prepareFolder(folder);
  if (options.logout) return logout(folder, accessRequest.resource).then(() => EXIT.ok);

  const file = new StateFile(pathOf(folder, accessRequest), accessRequest.resource);
  const stored = await file.read();
  const credentials = new Credentials(file, accessRequest, createLinkPrompt(accessRequest.resource, options.browser));
  try {
    if (!options.login) return await serveStdio(new AuthenticatedClient(new URL(url), credentials));
    // Only a refresh shows that a stored grant is still live.
    await credentials.get({ allowLogin: true, rejected: stored?.tokens?.accessToken });
    console.error(`Logged in to ${accessRequest.resource}.`);
    return EXIT.ok;
  } finally {
    await file.close();
  }
}

function accessRequestOf(url: string, { scope = [], clientId, name }: ConnectOptions): AccessRequest {
  const resource = audienceOf(url.replace(/\?[^#]*/, ""));
  if (!resource) throw new UsageError("The URL must be an http or https one, with no fragment or password.");
  if (!isSafeUrl(resource)) throw new UsageError(`The URL ${resource} ${SAFE_URL_RULE}.`);
  const scopes = [...new Set(scope.flatMap((text) => splitScopes(text)))].sort();
  return { resource, scopes, clientId, name: name || `scopeward connect on ${hostname()}` };
}
