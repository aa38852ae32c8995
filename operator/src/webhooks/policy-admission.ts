import { scopePolicyKind } from "@scopeward/crds";
import { describeMistakes, mistakesIn } from "../catalog/conditions.ts";
import { isValid, observe, type RawResource } from "../runtime/observed.ts";
import { type Admission, type AdmissionRequest, UNCHANGED } from "./admission.ts";

export async function admitPolicy({ object }: AdmissionRequest<RawResource>): Promise<Admission> {
  const policy = observe(scopePolicyKind, object);
  if (!policy) return UNCHANGED;
  if (!isValid(policy)) return { refusal: `the operator's release cannot read the policy: ${policy.problem}` };
  const mistakes = await mistakesIn(policy);
  return mistakes.length > 0 ? { refusal: describeMistakes(mistakes) } : UNCHANGED;
}
