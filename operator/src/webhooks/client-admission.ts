import type { V1Pod } from "@kubernetes/client-node";
import { CLIENT_LABEL, clientIdOf, type OAuthClient, oauthClientKind } from "@scopeward/crds";
import { CLIENT_FOLDER, CLIENT_VOLUME, clientPatch, ownContainersOf } from "../pod-spec/client-patch.ts";
import { issuerCaOf } from "../pod-spec/issuer.ts";
import {
  type AdmissionContext,
  type AdmissionRequest,
  type AdmissionResult,
  readLabelled,
  setsLabel,
  UNCHANGED,
} from "./admission.ts";

const RELABELLED: AdmissionResult = {
  refusal: `${CLIENT_LABEL} cannot be set on a pod that exists, since it would get no token. Put it in the pod template`,
};

export async function admitClientPod(
  admissionContext: AdmissionContext,
  request: AdmissionRequest,
): Promise<AdmissionResult> {
  if (!setsLabel(request, CLIENT_LABEL)) return UNCHANGED;
  if (request.operation !== "CREATE") return RELABELLED;

  const client = await readLabelled(admissionContext, request, CLIENT_LABEL, oauthClientKind);
  if ("refusal" in client) return client;
  const refusal = serviceAccountMismatch(request.object, client) ?? mountConflict(request.object);
  if (refusal) return { refusal };
  const { issuer, template } = admissionContext;
  return {
    patch: clientPatch(request.object, { issuer, clientId: clientIdOf(client), ca: issuerCaOf(issuer, template) }),
  };
}

/** Not a security check, since the auth server verifies the token. It reports early what would fail at run time. */
function serviceAccountMismatch(pod: V1Pod, { metadata: { name }, spec }: OAuthClient): string | undefined {
  const wanted = spec.authentication?.serviceAccount?.name;
  const actual = pod.spec?.serviceAccountName || "default";
  if (!wanted)
    return `the OAuthClient "${name}" takes no service account's token. Set its spec.authentication.serviceAccount.name to ${actual}, or remove the label ${CLIENT_LABEL}`;
  if (wanted === actual) return undefined;
  return `the pod runs as the service account "${actual}", but the OAuthClient "${name}" takes only "${wanted}". Set the pod's serviceAccountName to ${wanted}`;
}

function mountConflict(pod: V1Pod): string | undefined {
  for (const { container } of ownContainersOf(pod)) {
    const mount = container.volumeMounts?.find(({ mountPath }) => mountPath === CLIENT_FOLDER);
    if (mount && mount.name !== CLIENT_VOLUME)
      return `the container ${container.name} mounts ${mount.name} at ${CLIENT_FOLDER}, where the token goes. Mount it elsewhere`;
  }
  return undefined;
}
