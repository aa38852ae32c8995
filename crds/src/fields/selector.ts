import * as z from "zod";
import { withRules } from "../schema/rules.ts";

const labelKey = z.string().min(1).max(317);
const labelValue = z.string().max(63);

const requirement = withRules(
  z.strictObject({
    key: labelKey.describe("The label."),
    operator: z.enum(["In", "NotIn", "Exists", "DoesNotExist"]).describe("How the label relates to the values."),
    values: z.array(labelValue).max(256).optional().describe("The values, for In and NotIn."),
  }),
  {
    cel: "(self.operator in ['In', 'NotIn']) == (has(self.values) && size(self.values) > 0)",
    validate: ({ operator, values }) => (operator === "In" || operator === "NotIn") === Boolean(values?.length),
    message: "In and NotIn need values; Exists and DoesNotExist take none",
    field: "values",
  },
);

export const labelSelector = z.strictObject({
  matchLabels: z.record(z.string(), labelValue).optional().describe("Labels that must all have these values."),
  matchExpressions: z.array(requirement).max(64).optional().describe("Requirements that must all hold."),
});

export type LabelSelector = z.output<typeof labelSelector>;

export function selects(selector: LabelSelector, labels: Record<string, string> = {}): boolean {
  const labelAt = (key: string): string | undefined => (Object.hasOwn(labels, key) ? labels[key] : undefined);
  return (
    Object.entries(selector.matchLabels ?? {}).every(([key, value]) => labelAt(key) === value) &&
    (selector.matchExpressions ?? []).every(({ key, operator, values = [] }) => {
      const value = labelAt(key);
      const found = value !== undefined && (values.length === 0 || values.includes(value));
      return operator === "In" || operator === "Exists" ? found : !found;
    })
  );
}
