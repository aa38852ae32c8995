import * as z from "zod";

export const risk = z.enum(["Low", "Medium", "High"]);
export const category = z.string().min(1).max(64);

export const toolMetadata = z.strictObject({
  name: z.string().min(1).max(256).describe("The tool's name, in full."),
  title: z.string().min(1).max(256).optional().describe("Replaces the title that the server gives it."),
  risk: risk.optional().describe("Rules can select by it."),
  category: category.optional().describe("Rules can select by it."),
  activity: z
    .string()
    .min(1)
    .max(256)
    .optional()
    .describe("A call in words, for approvers, such as `Refund {amount}`."),
  digest: z
    .string()
    .max(71)
    .regex(/^sha256:[0-9a-f]{64}$/, "must be sha256: and 64 hexadecimal digits, as scopeward init prints it")
    .optional()
    .describe("Pins its definition. While the server's differs, the tool is hidden and refused."),
});

export type ToolMetadata = z.output<typeof toolMetadata>;
