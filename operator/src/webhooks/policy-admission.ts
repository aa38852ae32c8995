import { scopePolicyKind } from "@scopeward/crds";
import { describeConditionErrors, findConditionErrors } from "../catalog/cel-conditions.ts";
import { isValid, observe, type RawResource } from "../runtime/observed.ts";
import { type AdmissionRequest, type AdmissionResult, UNCHANGED } from "./admission.ts";

export async function admitPolicy({ object }: AdmissionRequest<RawResource>): Promise<AdmissionResult> {
  const policy = observe(scopePolicyKind, object);
  if (!policy) return UNCHANGED;
  if (!isValid(policy)) return { refusal: `the operator's release cannot read the policy: ${policy.problem}` };
  const errors = await findConditionErrors(policy);
  return errors.length > 0 ? { refusal: describeConditionErrors(errors) } : UNCHANGED;
}
