import * as z from "zod";

const condition = z.strictObject({
  type: z.string().max(316).describe("What the condition is about."),
  status: z.enum(["True", "False", "Unknown"]).describe("Whether it holds."),
  reason: z.string().max(1024).describe("Why, as a stable word."),
  message: z.string().max(32768).describe("Why, and what to do about it."),
  observedGeneration: z.int().optional().describe("The generation for which it was evaluated."),
  lastTransitionTime: z.string().meta({ format: "date-time", description: "When its status last changed." }),
});

export type Condition = z.output<typeof condition>;

export const commonStatus = {
  // Helm and Flux (kstatus) treat a resource with no status as ready. This default keeps it in progress until it is
  // reconciled.
  observedGeneration: z.int().default(-1).describe("The generation that the operator last acted on; -1 until it has."),
  conditions: z
    .array(condition)
    .optional()
    .meta({
      description:
        "Ready is True when the resource is in force. Otherwise Stalled is True if a person must act, and Reconciling is True if the problem can clear by itself.",
      "x-kubernetes-list-type": "map",
      "x-kubernetes-list-map-keys": ["type"],
    }),
};

export const claimedAt = z.string().optional().meta({ format: "date-time" });
