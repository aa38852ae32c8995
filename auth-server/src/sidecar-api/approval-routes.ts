import {
  APPROVALS_ROUTE,
  approvalClaim,
  approvalRequest,
  CANCEL_ROUTE,
  CLAIM_ROUTE,
  cancelRequest,
  claimRequest,
  RELEASE_ROUTE,
  releaseRequest,
} from "@scopeward/core";
import { type NamespacedName, refOf } from "@scopeward/crds";
import type { FastifyInstance, FastifyRequest } from "fastify";
import type { ApprovalRequestDependencies } from "../domain/approvals/approvals.ts";
import { cancelRequestFor, claimApproval, releaseApproval, requestApproval } from "../domain/approvals/approvals.ts";
import { parseInput } from "../platform/input.ts";

/** `authorize` throws unless the request is from a sidecar in the namespace of the server that the path names. */
export function addApprovalRoutes(
  app: FastifyInstance,
  deps: ApprovalRequestDependencies,
  authorize: (request: FastifyRequest<{ Params: NamespacedName }>) => Promise<unknown>,
): void {
  app.post<{ Params: NamespacedName }>(APPROVALS_ROUTE, async (request) => {
    await authorize(request);
    const { params, body } = request;
    return requestApproval(deps, refOf(params), parseInput(approvalRequest, body), parseInput(approvalClaim, body));
  });

  app.post<{ Params: NamespacedName }>(CLAIM_ROUTE, async (request) => {
    await authorize(request);
    const { id, ...claiming } = parseInput(claimRequest, request.body);
    return claimApproval(deps.db, refOf(request.params), id, claiming);
  });

  app.post<{ Params: NamespacedName }>(RELEASE_ROUTE, async (request) => {
    await authorize(request);
    await releaseApproval(deps.db, refOf(request.params), parseInput(releaseRequest, request.body).claim);
    return {};
  });

  app.post<{ Params: NamespacedName }>(CANCEL_ROUTE, async (request) => {
    await authorize(request);
    const { subject, requestKey } = parseInput(cancelRequest, request.body);
    await cancelRequestFor(deps.db, refOf(request.params), subject, requestKey);
    return {};
  });
}
