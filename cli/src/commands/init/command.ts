import { writeFile } from "node:fs/promises";
import { messageOf } from "@scopeward/core";
import { mcpToolServerKind, namespaceName } from "@scopeward/crds";
import { readSecretFile } from "../../files/secret-file.ts";
import { EXIT, UsageError } from "../../output/exit.ts";
import { count, printable } from "../../output/terminal.ts";
import { isSafeUrl, SAFE_URL_RULE } from "../connect/http.ts";
import { divideIntoScopes } from "./coverage.ts";
import { inspectServer } from "./inspect.ts";
import { starterYaml } from "./starter.ts";
import { classifyTools } from "./tools.ts";

export interface InitOptions {
  name?: string;
  namespace?: string;
  header?: string[];
  pin?: boolean;
  output?: string;
}

export async function init(address: string, options: InitOptions): Promise<number> {
  const { yaml, notes, tools } = await generateManifests(address, options);
  for (const note of notes) console.error(note);
  if (options.output === undefined) process.stdout.write(yaml);
  else {
    await writeFile(options.output, yaml, { flag: "wx" }).catch((error) => {
      const cause = error.code === "EEXIST" ? "it exists, and is left as it is" : messageOf(error);
      throw new UsageError(`${options.output} cannot be written: ${cause}.`);
    });
    console.error(`Wrote ${options.output}, with ${count(tools, "tool")}. It grants nothing until you add a grant.`);
  }
  return EXIT.ok;
}

export async function generateManifests(
  address: string,
  { name, namespace, header = [], pin = false }: InitOptions,
): Promise<{ yaml: string; notes: string[]; tools: number }> {
  const url = URL.parse(address);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password)
    throw new UsageError("The URL must be http or https with no user, such as http://127.0.0.1:3000/mcp.");
  if (header.length > 0 && !isSafeUrl(address)) throw new UsageError(`With --header, the URL ${SAFE_URL_RULE}.`);
  checkNames(name, namespace);

  const { upstream, inventory } = await inspectServer(url, await headersOf(header));
  const { tools, notes: toolNotes } = classifyTools(inventory.toolLists, pin);
  const { read, write, notes: scopeNotes } = divideIntoScopes(tools, inventory.names);
  const notes = [...[...inventory.notes].map(printable), ...toolNotes, ...scopeNotes];
  if (url.protocol === "https:")
    notes.push(
      "Set upstream.port to the port of plain HTTP inside the server's pod, and upstream.host if it checks Host.",
    );
  if (url.search) notes.push("The URL's query is left out, since upstream.path has none.");
  if (header.length > 0 && pin)
    notes.push(
      "A sidecar checks pins without your --header. If it cannot list the tools, even with a connector's credential, it refuses the pinned ones.",
    );
  const yaml = starterYaml({
    name: name ?? nameFrom(inventory.title),
    namespace,
    upstream,
    read,
    write,
    tools: tools.map(({ facts }) => facts),
  });
  return { yaml, notes, tools: tools.length };
}

function checkNames(name: string | undefined, namespace: string | undefined): void {
  const { nameRule } = mcpToolServerKind;
  if (name !== undefined && !nameRule?.pattern.test(name))
    throw new UsageError(`--name takes lower-case letters, digits and '-': ${nameRule?.message}.`);
  const { error } = namespaceName.optional().safeParse(namespace);
  if (error) throw new UsageError(`--namespace is wrong: ${error.issues[0]?.message}.`);
}

function nameFrom(title: unknown): string {
  const last = typeof title === "string" ? (title.split("/").at(-1) ?? "") : "";
  const words = last.toLowerCase().replace(/[^a-z0-9]+/g, "-");
  return /[a-z]([-a-z0-9]{0,51}[a-z0-9])?/.exec(words)?.[0] ?? "my-server";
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
