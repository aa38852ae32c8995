import { personSubject } from "@scopeward/core";
import type { Person } from "./people.ts";

/**
 * The subject of a person whom a trusted client named, but who had not signed in. No provider can be called `_vouched`.
 * Subjects are stored, so that name must not change.
 */
export function assertedSubject(username: string): string {
  return personSubject("_vouched", username);
}

/** Includes the asserted subject, because tokens may have been minted for the person before their first sign-in. */
export function ownSubjectsOf({ subject, username }: Person): string[] {
  return username === undefined ? [subject] : [subject, assertedSubject(username)];
}
