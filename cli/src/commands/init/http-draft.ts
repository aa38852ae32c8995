import { SERVER_LABEL } from "@scopeward/crds";
import { readSecretFile } from "../../files/secret-file.ts";
import { UsageError } from "../../output/exit.ts";
import { isSafeUrl, SAFE_URL_RULE } from "../connect/http.ts";
import { inspectServer } from "./inspect.ts";
import { nameOf } from "./names.ts";
import { type InitOptions, refuseOptions, SIGN_IN_OPTIONS } from "./options.ts";
import { draftQueryOf } from "./query.ts";
import { draftOfRemote } from "./remote-draft.ts";
import type { Draft } from "./starter.ts";

/** An https URL is a remote server, and an http URL one that will run in the pod, unless an option says otherwise. */
export async function draftFromUrl(address: string, options: InitOptions): Promise<Draft> {
  const { header = [], remote, inPod } = options;
  const url = URL.parse(address);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password)
    throw new UsageError(
      "The URL must be http or https with no user, such as http://127.0.0.1:3000/mcp. Put -- before a command.",
    );
  if (header.length > 0 && !isSafeUrl(address)) throw new UsageError(`With --header, the URL ${SAFE_URL_RULE}.`);
  const headers = await headersOf(header);
  const isRemote = remote ?? (url.protocol === "https:" && !inPod);
  return isRemote ? draftOfRemote(url, headers, options) : draftOfLocal(url, headers, options);
}

async function draftOfLocal(url: URL, headers: Record<string, string>, options: InitOptions): Promise<Draft> {
  refuseOptions(options, SIGN_IN_OPTIONS, "a remote server: give an https URL, or --remote");
  const { upstream, search, inventory } = await inspectServer(url, headers, options.timeout);
  const name = nameOf(options.name, inventory.title);
  const { query, notes } = draftQueryOf(search);
  if (url.protocol === "https:")
    notes.push(
      "Set upstream.port to the port of plain HTTP inside the server's pod, and upstream.host if it checks Host.",
    );
  if (Object.keys(headers).some((one) => one !== "host"))
    notes.push(
      "Your --header is not written. If the server needs it from a sidecar too, as when pins are checked, add it to upstream.headers.",
    );
  return {
    name,
    inventory,
    spec: { upstream: { ...upstream, query } },
    heading: [`Its pods carry the label \`${SERVER_LABEL}: ${name}\`.`],
    notes,
  };
}

/** An invalid header is not quoted in the error, because it may contain a credential. */
async function headersOf(given: string[]): Promise<Record<string, string>> {
  const headers: Record<string, string> = {};
  for (const one of given) {
    const line = one.startsWith("@") ? await readSecretFile(one.slice(1)) : one;
    const [, name, value] = /^([\w!#$%&'*+.^`|~-]+):([\t -~]*)$/.exec(line.trim()) ?? [];
    if (!name || value === undefined)
      throw new UsageError('--header must be "Name: value" in ASCII, or @FILE with that in it.');
    headers[name.toLowerCase()] = value.trim();
  }
  return headers;
}
