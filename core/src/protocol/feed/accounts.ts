import * as z from "zod";

/** It goes into a header as it is. */
export const CREDENTIAL_PATTERN = /^[!-~]([ -~]*[!-~])?$/;

import { FEED_ROUTE } from "./contract.ts";

// What a sidecar asks the auth server for the sake of a connector.

export const ACCOUNTS_ROUTE = `${FEED_ROUTE}/accounts`;

/** A sidecar keeps an answer for no longer, so that the revocation of an edition need not be kept for ever. */
export const MAX_CREDENTIAL_CACHE_MS = 30 * 60_000;

export const credentialRequest = z.object({
  /** The caller's access token. */
  token: z.string().max(65_536),
  /** An id or a label. Absent means the default. */
  account: z.string().max(256).optional(),
  /** The edition of a credential to which the server answered 401. */
  rejected: z.string().optional(),
});

const linkedAccount = z.object({
  id: z.string(),
  label: z.string(),
  isDefault: z.boolean(),
  /** False if it must be linked again. */
  works: z.boolean(),
  /** Any change to the person's accounts revokes this id over the feed, and with it the answer. */
  edition: z.string(),
});

export const credentialResponse = z.object({
  accounts: z.array(linkedAccount),
  /** Where this person, and no other, can link one. */
  linkUrl: z.string(),
  /** The id of the one that was asked for, if they have it. */
  chosen: z.string().optional(),
  /** Absent with a working account if its provider cannot be reached. Times are from now, as clocks differ. */
  credential: z
    .object({ value: z.string().regex(CREDENTIAL_PATTERN), freshForMs: z.number(), validForMs: z.number() })
    .optional(),
});

export type CredentialRequest = z.output<typeof credentialRequest>;
export type LinkedAccount = z.output<typeof linkedAccount>;
export type CredentialResponse = z.output<typeof credentialResponse>;
