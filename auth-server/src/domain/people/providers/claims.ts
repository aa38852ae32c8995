import type { OidcProviderSettings } from "../../../platform/settings/oidc.ts";
import { displayable } from "../../../platform/text.ts";
import { type Profile, SignInRefused } from "./provider.ts";

export type Claims = Record<string, unknown>;

/** A name with dots, such as a URL, is tried first as one key and then as a path. */
export function claimIn(claims: Claims, name: string): unknown {
  const step = (value: unknown, key: string): unknown =>
    Object.hasOwn(Object(value), key) ? (value as Claims)[key] : undefined;
  return step(claims, name) ?? name.split(".").reduce(step, claims) ?? undefined;
}

/** Names are matched exactly, so a name that cannot be stored unchanged is rejected. */
function isName(value: unknown): value is string {
  return typeof value === "string" && /^[^\p{Cc}\p{Cs}]{1,1024}$/u.test(value);
}

/** `sources` are the ID token and the UserInfo response. Each claim comes from the first source that has it. */
export function profileOf(id: string, sources: Claims[], settings: OidcProviderSettings): Profile {
  const read = (name: string): unknown =>
    sources.map((claims) => claimIn(claims, name)).find((one) => one !== undefined);
  if (!isName(id) || id.length > 255) throw new SignInRefused("The provider's id for this account cannot be used.");
  for (const [name, value] of Object.entries(settings.requiredClaims ?? {})) {
    if (![read(name)].flat().some((given) => given !== undefined && String(given) === value))
      throw new SignInRefused(`This account may not sign in here: its claim ${name} is not ${value}.`);
  }
  const claimed = read(settings.usernameClaim);
  const username = Number.isSafeInteger(claimed) ? String(claimed) : claimed;
  const isTrusted = isName(username) && !isUnverifiedEmail(username, sources, settings.usernameClaim);
  const groups = new Set([read(settings.groupsClaim)].flat().filter(isName));
  return {
    id,
    username: isTrusted ? settings.usernamePrefix + username : undefined,
    displayName: displayable(read("name")) ?? displayable(username) ?? displayable(read("email")) ?? id,
    groups: [...groups].map((group) => settings.groupsPrefix + group),
  };
}

/** `email_verified` applies only to the email in the same source. Some providers send it as a string. */
function isUnverifiedEmail(username: string, sources: Claims[], claim: string): boolean {
  const flags = sources
    .filter(({ email }) => typeof email === "string" && email.toLowerCase() === username.toLowerCase())
    .map(({ email_verified }) => String(email_verified));
  // People can often set their own preferred_username.
  const needsProof = claim === "email" || (claim === "preferred_username" && username.includes("@"));
  return flags.includes("false") || (needsProof && !flags.includes("true"));
}
