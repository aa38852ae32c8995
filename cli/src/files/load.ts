import { createReadStream } from "node:fs";
import { messageOf } from "@scopeward/core";
import {
  KINDS,
  type Kind,
  type MCPToolServerSpec,
  mcpToolServerKind,
  type OAuthClientSpec,
  oauthClientKind,
  type ScopePolicySpec,
  scopePolicyKind,
} from "@scopeward/crds";
import type { KeyedObject } from "@scopeward/operator/catalog";
import { type Decoded, decodeText } from "./decode.ts";
import { discoverFiles, STANDARD_INPUT } from "./discover.ts";
import { parseObjects, type SourceObject } from "./documents.ts";
import { readKeyedObjects } from "./keyed-objects.ts";
import { POLICY_TEST, type PolicyTestSpec, policyTestSpec } from "./policy-test.ts";
import type { Problem } from "./problem.ts";
import { type Declared, readResource } from "./resources.ts";

export interface Manifests {
  files: string[];
  servers: Declared<MCPToolServerSpec>[];
  clients: Declared<OAuthClientSpec>[];
  policies: Declared<ScopePolicySpec>[];
  /** Both are by ref. */
  secrets: Map<string, KeyedObject>;
  configMaps: Map<string, KeyedObject>;
  /** The kinds for which a resource may be missing from the lists above, because it failed to load. */
  incomplete: Set<string>;
  problems: Problem[];
  tests: Declared<PolicyTestSpec>[];
  /** Separate from `problems`, because an error in a test changes no decision. */
  testProblems: Problem[];
}

const MAX_FILE_BYTES = 16 * 1024 * 1024;

async function readText(file: string): Promise<Decoded> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of file === STANDARD_INPUT ? process.stdin : createReadStream(file)) {
      size += chunk.length;
      if (size > MAX_FILE_BYTES) return { problem: "the file is larger than the limit of 16 MiB", line: 1 };
      chunks.push(chunk);
    }
  } catch (error) {
    return { problem: `the file cannot be read: ${messageOf(error)}`, line: 1 };
  }
  return decodeText(Buffer.concat(chunks));
}

async function readObjects(path: string): Promise<{ objects: SourceObject[]; problems: Problem[] }> {
  const file = path === STANDARD_INPUT ? "<stdin>" : path;
  const decoded = await readText(path);
  if ("text" in decoded) return parseObjects(file, decoded.text);
  return {
    objects: [],
    problems: [{ severity: "error", file, line: decoded.line, column: 1, message: decoded.problem }],
  };
}

/** Reads every resource that it can, and says what is wrong with each of the others. */
export async function loadManifests(paths: readonly string[]): Promise<Manifests> {
  const files = await discoverFiles(paths);
  const parsed: Awaited<ReturnType<typeof readObjects>>[] = [];
  for (const file of files) parsed.push(await readObjects(file));
  const objects = parsed.flatMap((file) => file.objects);
  const unreadable = parsed.flatMap((file) => file.problems);
  const resources = objects.flatMap((object) => readResource(object) ?? []);
  const ofKind = <Spec>({ kind }: Pick<Kind<Spec>, "kind" | "spec">): Declared<Spec>[] =>
    resources.flatMap(({ declared }) => (declared?.kind === kind ? [declared as Declared<Spec>] : []));
  const broken = unreadable.length > 0 ? KINDS : resources.filter(({ declared }) => !declared);
  return {
    files,
    servers: ofKind(mcpToolServerKind),
    clients: ofKind(oauthClientKind),
    policies: ofKind(scopePolicyKind),
    secrets: readKeyedObjects(objects, "Secret"),
    configMaps: readKeyedObjects(objects, "ConfigMap"),
    incomplete: new Set(broken.map(({ kind }) => kind)),
    problems: [...unreadable, ...resources.flatMap(({ kind, problems }) => (kind === POLICY_TEST ? [] : problems))],
    tests: ofKind({ kind: POLICY_TEST, spec: policyTestSpec }),
    testProblems: resources.flatMap(({ kind, problems }) => (kind === POLICY_TEST ? problems : [])),
  };
}
