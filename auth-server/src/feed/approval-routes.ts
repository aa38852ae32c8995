import { APPROVALS_ROUTE, approvalRequest, CLAIM_ROUTE } from "@scopeward/core";
import { type Named, refOf } from "@scopeward/crds";
import type { FastifyInstance, FastifyRequest } from "fastify";
import * as z from "zod";
import { claimApproval, requestApproval } from "../approvals/approvals.ts";
import { parseInput } from "../input.ts";
import type { Authority } from "../oauth/authority.ts";

/** `admit` throws unless the request is from a sidecar of the server that the path names. */
export function addApprovalRoutes(
  app: FastifyInstance,
  authority: Authority,
  admit: (request: FastifyRequest<{ Params: Named }>) => Promise<unknown>,
): void {
  app.post<{ Params: Named }>(APPROVALS_ROUTE, async (request) => {
    await admit(request);
    return requestApproval(authority, refOf(request.params), parseInput(approvalRequest, request.body));
  });

  app.post<{ Params: Named }>(CLAIM_ROUTE, async (request) => {
    await admit(request);
    const { id } = parseInput(z.object({ id: z.base64url() }), request.body);
    return claimApproval(authority.db, refOf(request.params), id);
  });
}
