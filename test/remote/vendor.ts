import type { Teardown } from "@scopeward/core";
import { expect } from "vitest";
import type { Stack } from "../harness/stack.ts";
import { CA_BUNDLE, issueCertificate } from "../harness/tls-front.ts";
import { RecordingUpstream } from "../harness/upstream.ts";

export const KEY = "the-vendors-secret-key";
export const KEY_HEADER = { name: "Authorization", prefix: "Bearer ", secretRef: { name: "vendor", key: "token" } };

/** Replaces the stack's upstream with one that speaks TLS. Resolves to the `upstream` of a server that uses it. */
export async function startVendor(teardown: Teardown, stack: Stack) {
  const { cert, key, ca } = await issueCertificate();
  stack.upstream = teardown.add(await RecordingUpstream.start({ cert, key }));
  stack.configMaps["vendor-ca"] = { "ca.crt": ca };
  stack.secrets.vendor = { token: `${KEY}\n` };
  return { url: `https://localhost:${stack.upstream.port}/v1/mcp?team=7`, caBundle: CA_BUNDLE, headers: [KEY_HEADER] };
}

/** Waits until the sidecar's report has this problem, or none. */
export async function untilReported(stack: Stack, problem: object | undefined): Promise<void> {
  await expect
    .poll(async () => {
      const { version, reports } = await stack.catalog.rolloutOfServer("support/tickets");
      return reports.pod?.policyVersion === version ? reports.pod.upstreamProblem : "not yet loaded";
    })
    .toEqual(problem && expect.objectContaining(problem));
}
