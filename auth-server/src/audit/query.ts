import * as z from "zod";
import { typePattern } from "../platform/audit-event-types.ts";
import { instant } from "./instant.ts";

export const DECISIONS: Record<string, string> = {
  allow: "allow",
  allowed: "allow",
  deny: "deny",
  denied: "deny",
  refused: "deny",
};

const text = z.string().regex(/^[^\0\p{Cs}]{1,2048}$/u, "must be text of 1 to 2,048 characters");

export const auditFilter = z.strictObject({
  server: text.optional().describe("An MCPToolServer: `namespace/name`, its name, its URL or that of a workspace."),
  subject: text.optional().describe("A subject, or a username."),
  client: text.optional().describe("A client id, or an OAuthClient's name."),
  tool: text.optional().describe("A tool's whole name."),
  decision: z
    .string()
    .refine((given) => Object.hasOwn(DECISIONS, given), "must be allow or deny")
    .optional()
    .describe("`allow` or `deny`."),
  type: z
    .string()
    .transform((given) => given.split(","))
    .pipe(z.array(typePattern))
    .optional()
    .describe("Types of event, separated by commas. `token.*` stands for several."),
  since: instant
    .optional()
    .describe("A time, a date, or how long ago, such as `90m` or `7d`. The default zone is UTC."),
  until: instant.optional().describe("The same format as `since`. Events at exactly this time are excluded."),
  reason: text.optional().describe("A reason's code."),
  requestId: text.optional().describe("A request's `X-Request-Id`."),
  q: text.optional().describe("Text to find anywhere in an event, ignoring case."),
});

export type AuditFilter = z.output<typeof auditFilter>;
