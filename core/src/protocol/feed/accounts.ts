import * as z from "zod";
import { FEED_ROUTE } from "./contract.ts";

// The sidecar's requests to the auth server for the credentials of connected accounts.

export const ACCOUNTS_ROUTE = `${FEED_ROUTE}/accounts`;

/** The longest that a sidecar caches a response, and so how long the revocation of an `edition` must be kept. */
export const MAX_CREDENTIAL_CACHE_MS = 30 * 60_000;

/** A credential must be a valid header value, because it is sent without encoding. */
export const CREDENTIAL_PATTERN = /^[!-~]([ -~]*[!-~])?$/;

export const credentialRequest = z.object({
  /** The caller's access token. */
  token: z.string().max(65_536),
  /** Of the connector in the sidecar's document. A sidecar of 0.1.0 sends none, and cannot serve a remote server. */
  connectorDigest: z.string().max(256).optional(),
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
  /** A version id. Any change to the person's accounts revokes it over the feed, which invalidates cached responses. */
  edition: z.string(),
});

export const credentialResponse = z.object({
  accounts: z.array(linkedAccount),
  /** The URL for linking an account. It works only for this person. */
  linkUrl: z.string(),
  /** The id of the requested account, if the person has it. */
  chosen: z.string().optional(),
  /** Absent for a working account if its provider is unreachable. The times are relative, because clocks differ. */
  credential: z
    .object({ value: z.string().regex(CREDENTIAL_PATTERN), freshForMs: z.number(), validForMs: z.number() })
    .optional(),
});

export type CredentialRequest = z.output<typeof credentialRequest>;
export type LinkedAccount = z.output<typeof linkedAccount>;
export type CredentialResponse = z.output<typeof credentialResponse>;
