import { setting } from "@scopeward/core";
import * as z from "zod";
import { typePattern } from "../audit-event-types.ts";

/** The chart's schema has the same fields, and takes the rest from a Secret. */
export const webhookFields = {
  name: z
    .string()
    .regex(/^[a-z0-9]([-a-z0-9]{0,30}[a-z0-9])?$/, "must be up to 32 lower-case letters, digits and '-'")
    .describe("Its name in the console and in metrics. A new name starts with the events from then on."),
  url: z.string().optional().describe("Where to post."),
  events: z.array(typePattern).min(1).describe("Types of event. `token.*` stands for several, and `*` for all."),
  decision: z.enum(["allow", "deny"]).optional().describe("Only events with this decision."),
  format: z.enum(["json", "slack"]).default("json").describe("`slack` is a line of text for an incoming webhook."),
  batch: z
    .boolean()
    .optional()
    .describe("Send many events in one request. Defaults to true where `events` takes in `call`."),
};

const text = z.string().optional();

const webhook = z
  .strictObject({ ...webhookFields, urlFile: text, secret: text, secretFile: text, authorizationFile: text })
  .refine((given) => !given.url !== !given.urlFile, "must have one of url and urlFile")
  .refine((given) => !given.secret || !given.secretFile, "may have secret or secretFile, not both")
  .refine(
    (given) => given.secret || given.secretFile || given.format === "slack",
    "must have a secret or a secretFile",
  );

export type WebhookSettings = z.output<typeof webhook>;

export const webhookSettings = {
  SCOPEWARD_WEBHOOKS: setting.json
    .pipe(
      z
        .array(webhook, "must be a list")
        .refine((all) => new Set(all.map(({ name }) => name)).size === all.length, "has two webhooks with one name"),
    )
    .optional()
    .describe("A JSON list of webhooks: see their page."),
  SCOPEWARD_WEBHOOK_RETRY_AFTER: setting.duration
    .prefault("30s")
    .describe("How long after a failed delivery the first of five retries comes. Each later wait is twice as long."),
};
