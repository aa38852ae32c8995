import { randomUUID } from "node:crypto";
import { INJECTED_LABEL, mcpToolServerKind, PORT_LABEL, SERVER_LABEL } from "@scopeward/crds";
import { findInjectionConflicts } from "../pod-spec/injection-conflicts.ts";
import { injectionPatch } from "../pod-spec/patch.ts";
import {
  type AdmissionContext,
  type AdmissionRequest,
  type AdmissionResult,
  readLabelled,
  setsLabel,
  UNCHANGED,
} from "./admission.ts";

export async function admitServerPod(
  admissionContext: AdmissionContext,
  request: AdmissionRequest,
): Promise<AdmissionResult> {
  const { operation, object: pod } = request;
  if (pod.metadata?.labels?.[SERVER_LABEL] === undefined) return UNCHANGED;
  if (operation !== "CREATE") return admitRelabelling(request);

  const server = await readLabelled(admissionContext, request, SERVER_LABEL, mcpToolServerKind);
  if ("refusal" in server) return server;
  const conflicts = findInjectionConflicts(pod, server);
  if (conflicts.length > 0) return { refusal: `the pod cannot be protected: ${conflicts.join("; ")}` };
  return { patch: injectionPatch(pod, server, admissionContext.template, randomUUID()) };
}

/** A container cannot be added to a pod that exists, so new labels would only make it look protected. */
function admitRelabelling(request: AdmissionRequest): AdmissionResult {
  const label = [SERVER_LABEL, INJECTED_LABEL, PORT_LABEL].find((one) => setsLabel(request, one));
  if (!label) return UNCHANGED;
  return {
    refusal: `${label} cannot be set on a pod that exists, since it would get no sidecar. Put ${SERVER_LABEL} in the pod template`,
  };
}
