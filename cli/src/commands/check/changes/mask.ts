import { CREDENTIAL, MASK, maskCredentials } from "../../../files/credentials.ts";
import { isObject } from "../../../output/json.ts";
import type { SettingChange } from "./settings.ts";

/** The comparison is posted to pull requests, so it shows no value whose name suggests a credential. */
export function maskChange(change: SettingChange): SettingChange {
  return { ...change, before: masked(change, change.before), after: masked(change, change.after) };
}

function masked({ what, name }: SettingChange, value: unknown): unknown {
  if (what === "upstream" && typeof value === "string") {
    if (name === "query") return maskCredentials(value);
    if (name === "url") return value.replace(/(?<=\?).*/s, maskCredentials);
  }
  if (!isObject(value)) return value;
  if (what === "header" && CREDENTIAL.test(name) && value.value !== undefined) return { ...value, value: MASK };
  if (what !== "connector" || !isObject(value.parameters)) return value;
  const parameters = Object.entries(value.parameters).map(([key, one]) => [key, CREDENTIAL.test(key) ? MASK : one]);
  return { ...value, parameters: Object.fromEntries(parameters) };
}
