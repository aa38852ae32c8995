import { mcpToolServerKind, namespaceName } from "@scopeward/crds";
import { UsageError } from "../../output/exit.ts";

export interface InitOptions {
  name?: string;
  namespace?: string;
  pin?: boolean;
  output?: string;
  /** In seconds. */
  timeout?: number;

  image?: string;

  header?: string[];
  remote?: boolean;
  inPod?: boolean;

  clientId?: string;
  clientSecretFile?: string;
  redirectPort?: number;
  browser?: boolean;
}

export function checkCommonOptions({ name, namespace, timeout }: InitOptions): void {
  const { nameRule } = mcpToolServerKind;
  if (name !== undefined && !nameRule?.pattern.test(name))
    throw new UsageError(`--name takes lower-case letters, digits and '-': ${nameRule?.message}.`);
  const { error } = namespaceName.optional().safeParse(namespace);
  if (error) throw new UsageError(`--namespace is wrong: ${error.issues[0]?.message}.`);
  if (timeout !== undefined && (timeout < 1 || timeout > 3600))
    throw new UsageError("--timeout must be from 1 to 3600 seconds.");
}

export const SIGN_IN_OPTIONS = ["clientId", "clientSecretFile", "redirectPort"] as const;

/** An option that would be ignored is refused. */
export function refuseOptions(options: InitOptions, names: readonly (keyof InitOptions)[], purpose: string): void {
  const given = names.find((name) => options[name] !== undefined);
  if (given) throw new UsageError(`--${given.replace(/[A-Z]/g, "-$&").toLowerCase()} is only for ${purpose}.`);
}
