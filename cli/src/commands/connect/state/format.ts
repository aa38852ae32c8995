import * as z from "zod";

export const VERSION = 1;

const authServer = z.object({
  issuer: z.string(),
  token_endpoint: z.string(),
  device_authorization_endpoint: z.string(),
  registration_endpoint: z.string().optional(),
  revocation_endpoint: z.string().optional(),
});

const approval = z.object({
  deviceCode: z.string(),
  userCode: z.string(),
  link: z.string(),
  startedAt: z.number(),
  expiresAt: z.number(),
  pollAt: z.number(),
  intervalMs: z.number(),
  /** Stored so that every waiting process sees the denial. */
  isDenied: z.boolean().optional(),
});

const tokens = z.object({
  accessToken: z.string(),
  refreshToken: z.string().optional(),
  refreshAt: z.number(),
  expiresAt: z.number(),
});

const keyPart = z.string().regex(/^[\w-]{43}$/);

/** Stored data: every later release must open this. Times are in milliseconds since 1970. */
export const stateFormat = z.object({
  version: z.literal(VERSION),
  resource: z.string(),
  key: z.object({ kty: z.literal("OKP"), crv: z.literal("Ed25519"), x: keyPart, d: keyPart }),
  /** The client id, the approval and the tokens belong to this auth server, and are never sent to another. */
  authServer,
  clientId: z.string(),
  approval: approval.optional(),
  tokens: tokens.optional(),
});

export type State = z.infer<typeof stateFormat>;
export type AuthServer = z.infer<typeof authServer>;
export type Approval = z.infer<typeof approval>;
export type Tokens = z.infer<typeof tokens>;
export type Approved = State & { tokens: Tokens };

export function isApproved(state: State | undefined): state is Approved {
  return state?.tokens !== undefined;
}
