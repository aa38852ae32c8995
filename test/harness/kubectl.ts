import { expect } from "vitest";
import { programPath } from "./kubernetes-programs.ts";
import { run } from "./process.ts";
import { eventually } from "./scratch.ts";

/** How to run a command against a cluster. */
export interface ClusterAccess {
  /** What goes before the command, for a cluster in a network of its own. */
  prefix: string[];
  env: Record<string, string | undefined>;
}

type Args = string | string[];

export class Kubectl {
  readonly #access: ClusterAccess;
  readonly #timeoutMs: number | undefined;

  constructor(access: ClusterAccess, timeoutMs?: number) {
    this.#access = access;
    this.#timeoutMs = timeoutMs;
  }

  try(program: "kubectl" | "helm", args: Args, input?: string) {
    const [command, ...rest] = [
      ...this.#access.prefix,
      programPath(program),
      ...(typeof args === "string" ? args.split(" ") : args),
    ];
    return run(command, rest, { input, env: this.#access.env });
  }

  /** `input` is text, or objects to send as a List. */
  tryKubectl(args: Args, input?: string | object[]) {
    return this.try(
      "kubectl",
      args,
      Array.isArray(input) ? JSON.stringify({ apiVersion: "v1", kind: "List", items: input }) : input,
    );
  }

  async kubectl(args: Args, input?: string | object[]): Promise<string> {
    const { code, stdout, stderr } = await this.tryKubectl(args, input);
    if (code !== 0) throw new Error(`kubectl ${args}: ${stderr}`);
    return stdout;
  }

  async helm(args: Args): Promise<string> {
    const { code, stdout, stderr } = await this.try("helm", args);
    if (code !== 0) throw new Error(`helm ${args}: ${stderr}${stdout}`);
    return stdout;
  }

  apply(...objects: object[]): Promise<unknown> {
    return this.kubectl("apply -f -", objects);
  }

  async get(what: string) {
    return JSON.parse(await this.kubectl(`get ${what} -o json`));
  }

  async secret(namespace: string, name: string): Promise<Record<string, string>> {
    const { data } = await this.get(`-n ${namespace} secret ${name}`);
    return Object.fromEntries(
      Object.entries<string>(data).map(([key, value]) => [key, Buffer.from(value, "base64").toString()]),
    );
  }

  /** Waits until a condition of the current generation reads like `True InForce`, and resolves to its message. */
  until(namespace: string, what: string, expected: string, type?: string): Promise<string> {
    return this.untilMessage(namespace, what, expected, "", type);
  }

  /** As `until`, but the message must also match `words`, since a message can change while its reason stays. */
  untilMessage(
    namespace: string,
    what: string,
    expected: string,
    words: string | RegExp,
    type = "Ready",
  ): Promise<string> {
    return eventually(async () => {
      const { metadata, status } = await this.get(`-n ${namespace} ${what}`);
      const condition = status.conditions?.find((known) => known.type === type);
      expect(`${condition?.status} ${condition?.reason}`, condition?.message).toBe(expected);
      expect(status.observedGeneration).toBe(metadata.generation);
      expect(condition.message).toMatch(words);
      return condition.message;
    }, this.#timeoutMs);
  }

  /** The requests that have changed, or tried to change, the kinds that the operator writes. The API server counts them. */
  async writes(): Promise<string[]> {
    const kinds =
      /resource="(secrets|services|deployments|networkpolicies|ingresses|httproutes|mcptoolservers|oauthclients|scopepolicies|mutatingwebhookconfigurations)"/;
    const lines = (await this.kubectl("get --raw /metrics")).split("\n");
    return lines.filter(
      (line) => line.startsWith("apiserver_request_total") && kinds.test(line) && !/verb="(GET|LIST|WATCH)"/.test(line),
    );
  }
}
