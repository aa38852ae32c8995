import { spawn } from "node:child_process";
import { join } from "node:path";
import { unescape as percentDecode } from "node:querystring";
import { createInterface } from "node:readline";
import type { Teardown } from "@scopeward/core";
import { goProgram, HAS_GO_PROGRAMS, HAS_PYTHON, python } from "../harness/programs.ts";

export interface Target {
  kind: "tool" | "prompt" | "resource";
  /** Empty if the message has no text there. */
  name: string;
  /** What a URI becomes when it is percent-decoded up to three times, and normalised as a URL or a path. */
  forms?: string[];
}

export interface Message {
  /** Absent for a response. */
  method?: string;
  targets: Target[];
}

/** By the name of a parser, the messages that it finds in a body: none if it cannot read it. */
export type Readings = Record<string, Message[]>;
export type Reader = (body: Buffer) => Promise<Readings>;

const named = (kind: Target["kind"], name: unknown): Target => ({ kind, name: typeof name === "string" ? name : "" });

function resource(uri: unknown): Target {
  const target = named("resource", uri);
  const spellings = [target.name];
  for (let round = 0; round < 3; round++) spellings.push(percentDecode(spellings[round] ?? ""));
  return { ...target, forms: spellings.flatMap((spelling) => [spelling, URL.parse(spelling)?.href ?? spelling]) };
}

function messageOf(json): Message {
  const { method, params } = json ?? {};
  const targets = (): Target[] => {
    switch (method) {
      case "tools/call":
        return [named("tool", params?.name)];
      case "prompts/get":
        return [named("prompt", params?.name)];
      case "resources/read":
      case "resources/subscribe":
      case "resources/unsubscribe":
        return [resource(params?.uri)];
      case "completion/complete":
        return [params?.ref?.type === "ref/prompt" ? named("prompt", params.ref.name) : resource(params?.ref?.uri)];
      case "subscriptions/listen":
        return [params?.notifications?.resourceSubscriptions ?? []].flat().map(resource);
      default:
        return [];
    }
  };
  return { method: typeof method === "string" ? method : undefined, targets: targets() };
}

function readInJavaScript(body: Buffer): Message[] {
  let json: unknown;
  try {
    // As `Request.json()` does, this drops a byte-order mark and replaces invalid UTF-8.
    json = JSON.parse(new TextDecoder().decode(body));
  } catch {
    return [];
  }
  return [json].flat().map(messageOf);
}

function startReader(teardown: Teardown, command: string, ...args: string[]): Reader {
  const child = spawn(command, args, { stdio: ["pipe", "pipe", "inherit"] });
  teardown.defer(() => child.kill());
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return async (body) => {
    child.stdin.write(`${body.toString("base64")}\n`);
    const { value, done } = await lines.next();
    if (done) throw new Error(`${command} has ended.`);
    return JSON.parse(value);
  };
}

/** One reader for every language that this machine has. */
export function startReaders(teardown: Teardown): Reader {
  const readers = [
    ...(HAS_PYTHON ? [startReader(teardown, python("v1"), join(import.meta.dirname, "reader.py"))] : []),
    ...(HAS_GO_PROGRAMS ? [startReader(teardown, goProgram("reader"))] : []),
  ];
  return async (body) =>
    Object.assign({ JavaScript: readInJavaScript(body) }, ...(await Promise.all(readers.map((read) => read(body)))));
}
