import * as z from "zod";
import { selection } from "./selection.ts";

export const rotation = z
  .strictObject({
    revokeAll: z.boolean().optional().describe("Delete every key at once, which invalidates every token."),
  })
  .optional();

export const paging = z.strictObject({
  cursor: z
    .string()
    .regex(/^\d{1,18}$/, "must be the next field of an earlier response")
    .optional()
    .describe("The `next` of the previous page."),
  limit: z.coerce.number().int().min(1).max(1000).default(100).describe("The page size."),
});

export const grantQuery = z.strictObject({
  ...selection.shape,
  ...paging.shape,
  all: z.stringbool().optional().describe("Include recently expired and revoked grants."),
});

export const revocation = selection.refine(
  (given) => Object.keys(given).length > 0,
  "give a grant, person, client or server",
);

export const deliveryQuery = z.strictObject({
  webhook: z
    .string()
    .regex(/^[-a-z0-9]{1,32}$/, "must be a webhook's name")
    .optional(),
  state: z.enum(["pending", "delivered", "failed"]).optional(),
  ...paging.shape,
});

export const evidenceQuery = z.strictObject({
  after: z.coerce.number().pipe(z.int().min(0)).default(0).describe("A time of recording, in microseconds since 1970."),
});
