import { personSubject } from "@scopeward/core";
import type { Person } from "./people.ts";

/** The subject of someone whom only a trusted client has spoken for. No provider can have that name. */
export function assertedSubject(username: string): string {
  return personSubject("_vouched", username);
}

/** Tokens may have been minted for them before they first signed in. */
export function ownSubjectsOf({ subject, username }: Person): string[] {
  return username === undefined ? [subject] : [subject, assertedSubject(username)];
}
