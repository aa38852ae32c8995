import { randomUUID } from "node:crypto";
import { INJECTED_LABEL, mcpToolServerKind, PORT_LABEL, SERVER_LABEL, upstreamKindOf } from "@scopeward/crds";
import type { JsonPatch } from "../kubernetes/api.ts";
import { findInjectionConflicts } from "../pod-spec/injection-conflicts.ts";
import { injectionPatch } from "../pod-spec/patch.ts";
import { isProxyPod, REVISION_ANNOTATION, SIDECAR_REVISION } from "../pod-spec/recognize.ts";
import {
  type AdmissionContext,
  type AdmissionRequest,
  type AdmissionResult,
  readLabelled,
  setsLabel,
  UNCHANGED,
} from "./admission.ts";

const RECORD_REVISION: JsonPatch = [
  {
    op: "add",
    path: `/metadata/annotations/${REVISION_ANNOTATION.replace("/", "~1")}`,
    value: String(SIDECAR_REVISION),
  },
];

export async function admitServerPod(
  admissionContext: AdmissionContext,
  request: AdmissionRequest,
): Promise<AdmissionResult> {
  const { operation, object: pod } = request;
  if (pod.metadata?.labels?.[SERVER_LABEL] === undefined) return UNCHANGED;
  if (operation !== "CREATE") return admitRelabelling(request);

  const server = await readLabelled(admissionContext, request, SERVER_LABEL, mcpToolServerKind);
  if ("refusal" in server) return server;
  const kind = upstreamKindOf(server.spec.upstream);
  // The operator builds the proxy's pods whole, so there is nothing to inject.
  if (kind === "remote" && isProxyPod(pod)) return UNCHANGED;
  if (kind === "remote" || kind === "external")
    return {
      refusal: `the MCPToolServer "${server.metadata.name}" has upstream.${kind === "remote" ? "url" : "external"}, so it does not run in your pods. Remove the label ${SERVER_LABEL}`,
    };
  const conflicts = findInjectionConflicts(pod, server);
  if (conflicts.length > 0) return { refusal: `the pod cannot be protected: ${conflicts.join("; ")}` };
  return { patch: [...injectionPatch(pod, server, admissionContext.template, randomUUID()), ...RECORD_REVISION] };
}

/** A container cannot be added to a pod that exists, so new labels would only make it look protected. */
function admitRelabelling(request: AdmissionRequest): AdmissionResult {
  const label = [SERVER_LABEL, INJECTED_LABEL, PORT_LABEL].find((one) => setsLabel(request, one));
  if (!label) return UNCHANGED;
  return {
    refusal: `${label} cannot be set on a pod that exists, since it would get no sidecar. Put ${SERVER_LABEL} in the pod template`,
  };
}
