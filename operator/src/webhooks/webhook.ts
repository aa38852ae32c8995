import type { Server } from "node:https";
import { type Logger, messageOf } from "@scopeward/core";
import { type FastifyInstance, fastify } from "fastify";
import type { Counter } from "prom-client";
import type { AdmissionContext, AdmissionHandler, AdmissionRequest, AdmissionResult } from "./admission.ts";
import { admitClientPod } from "./client-admission.ts";
import { admitPolicy } from "./policy-admission.ts";
import { admitServerPod } from "./server-admission.ts";

/** The API server takes objects of up to 3 MB, and an update sends two. */
const BODY_LIMIT = 8 * 1024 * 1024;

const REVIEW_SCHEMA = {
  type: "object",
  required: ["request"],
  properties: { request: { type: "object", required: ["uid", "operation", "namespace", "object"] } },
};

export interface WebhookOptions {
  server: Server;
  /** Throws until the certificates are loaded. */
  admissionContext: () => AdmissionContext;
  admissions: Counter<"result">;
  log: Logger;
}

export function webhookApp({ server, admissionContext, admissions, log }: WebhookOptions): FastifyInstance {
  const app = fastify({ bodyLimit: BODY_LIMIT, serverFactory: (handler) => server.on("request", handler) });
  const route = <Subject>(path: string, noun: string, admit: AdmissionHandler<Subject>): void => {
    app.post<{ Body: { request: AdmissionRequest<Subject> } }>(
      path,
      { schema: { body: REVIEW_SCHEMA } },
      async ({ body: { request } }) => {
        const admission = await admitOrRefuse(admit, noun, request);
        if ("refusal" in admission)
          log.info({ namespace: request.namespace, cause: admission.refusal }, `refused a ${noun}`);
        admissions.inc({ result: "refusal" in admission ? "refused" : "admitted" });
        return {
          apiVersion: "admission.k8s.io/v1",
          kind: "AdmissionReview",
          response: { uid: request.uid, ...responseOf(admission) },
        };
      },
    );
  };
  // Each label has its own path, so that during an upgrade an old replica rejects a pod whose label it does not know,
  // instead of admitting it unmodified.
  route("/inject", "pod", (request: AdmissionRequest) => admitServerPod(admissionContext(), request));
  route("/inject-client", "pod", (request: AdmissionRequest) => admitClientPod(admissionContext(), request));
  route("/validate-policy", "policy", admitPolicy);
  return app;
}

async function admitOrRefuse<Subject>(
  admit: AdmissionHandler<Subject>,
  noun: string,
  request: AdmissionRequest<Subject>,
): Promise<AdmissionResult> {
  try {
    return await admit(request);
  } catch (error) {
    return { refusal: `the operator could not check the ${noun}: ${messageOf(error)}` };
  }
}

function responseOf(admission: AdmissionResult): object {
  if ("refusal" in admission)
    return { allowed: false, status: { code: 403, reason: "Forbidden", message: admission.refusal } };
  if (admission.patch.length === 0) return { allowed: true };
  return {
    allowed: true,
    patchType: "JSONPatch",
    patch: Buffer.from(JSON.stringify(admission.patch)).toString("base64"),
  };
}
