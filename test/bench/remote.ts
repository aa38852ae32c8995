import { digestOfTool } from "@scopeward/core";
import { expect, it } from "vitest";
import { untilAuditLogSettles } from "../harness/audit-log.ts";
import { follow, rpc, SSE, scrape } from "../harness/calls.ts";
import { reservePort, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";
import { CA_BUNDLE, issueCertificate, LOCAL_VENDORS } from "../harness/tls-front.ts";
import { cpuSecondsOf, memoryOf } from "../harness/usage.ts";
import { KEY, KEY_HEADER, startVendor } from "../remote/vendor.ts";
import { startCentral } from "./harness/central.ts";
import { clearFirstCore, giveFirstCoreTo } from "./harness/cores.ts";
import { inTurns, median, report, SHORT_TURNS } from "./harness/figures.ts";
import { trivialUpstream } from "./harness/proxies.ts";
import { wrk } from "./harness/wrk.ts";

const [TOKENS, WARMING_SECONDS, STREAMS] = [100, 12, 1000];
const LEAST_SHARE_OF_LOCAL_RATE = 0.7;
const TOOL = { name: "get_ticket" };
const CALL = JSON.stringify(rpc("tools/call", { ...TOOL, arguments: { id: "T-1042" } }));
/** Each call has its token, scopes, a rule's condition and a pin checked, and is audited. */
const CHECKS = {
  tools: [{ ...TOOL, digest: digestOfTool(TOOL) }],
  rules: [{ name: "no-vips", tools: [TOOL.name], when: 'args.id.startsWith("VIP-")', action: "Deny" }],
};

it("calls a second to a remote server over TLS, beside a server in the pod", async () => {
  const teardown = untilTestEnds();
  clearFirstCore(teardown);
  const { stack, feed } = await startCentral(teardown, { variables: LOCAL_VENDORS });
  const tls = { ...(await issueCertificate()), port: await reservePort() };
  // One result serves as the answer to the call, and to each request of the sidecar's own listing.
  const listing = { protocolVersion: "2025-11-25", capabilities: { tools: {} }, tools: [TOOL] };
  const server = await trivialUpstream(teardown, listing, tls);
  stack.configMaps["vendor-ca"] = { "ca.crt": tls.ca };
  stack.secrets.vendor = { token: KEY };

  async function contender(name: string, upstream: object) {
    const resource = `https://${name}.example/mcp`;
    await stack.putServer({ name, url: resource, upstream, ...CHECKS });
    const sidecar = giveFirstCoreTo(await stack.startPod({ ...feed, SCOPEWARD_SERVER: `support/${name}` }));
    const tokens = await Promise.all(Array.from({ length: TOKENS }, () => stack.token("reader", { resource })));
    const credentials = tokens.map((token) => `Bearer ${token}`);
    const load = { type: "application/json", body: CALL, credentials, expected: "reached" };
    async function run(seconds: number) {
      const before = cpuSecondsOf(sidecar);
      const result = await wrk(sidecar.url, load, seconds);
      await expect.poll(() => scrape(sidecar.ports.metricsPort)).toContain("audit_buffer_ratio 0\n");
      expect(await scrape(sidecar.ports.metricsPort)).toContain('audit_events_total{outcome="logged"} 0\n');
      await untilAuditLogSettles(stack.databaseUrl);
      return {
        "calls a second": result.requests / result.seconds,
        "calls a CPU-second": result.requests / (cpuSecondsOf(sidecar) - before),
        "peak MB so far": memoryOf(sidecar, "VmHWM"),
      };
    }
    await run(WARMING_SECONDS);
    return () => run(SHORT_TURNS.seconds);
  }
  const remote = { url: `https://localhost:${tls.port}/mcp`, caBundle: CA_BUNDLE, headers: [KEY_HEADER] };
  const contenders = {
    Remote: await contender("remote", remote),
    Local: await contender("local", { port: Number(new URL(server.url).port) }),
  };
  const results = await inTurns(contenders, SHORT_TURNS.rounds);
  report("Under full load", results);
  const rateOf = (name: string) => median(results[name]["calls a second"]);
  expect(rateOf("Remote") / rateOf("Local")).toBeGreaterThanOrEqual(LEAST_SHARE_OF_LOCAL_RATE);
});

it("memory for each idle stream", async () => {
  const teardown = untilTestEnds();
  const stack = await Stack.start(teardown, { auth: LOCAL_VENDORS });
  const local = stack.upstream;
  const remote = await startVendor(teardown, stack);
  for (const server of [local, stack.upstream])
    server.respond = (response) => response.writeHead(200, SSE).write(": open\n\n");
  const token = await stack.token("reader");

  const measure = (upstream: object) => async () => {
    await stack.putServer({ upstream });
    const sidecar = await stack.startPod({ SCOPEWARD_MEMORY_LIMIT_MIB: "1024" });
    async function memoryAfterMoreStreams() {
      for (let opened = 0; opened < STREAMS; opened += 50) {
        const streams = await Promise.all(Array.from({ length: 50 }, () => follow(sidecar.url, { token })));
        expect(new Set(streams.map(({ status }) => status))).toEqual(new Set([200]));
      }
      return memoryOf(sidecar);
    }
    const [first, second] = [await memoryAfterMoreStreams(), await memoryAfterMoreStreams()];
    await sidecar.stop("SIGKILL");
    return { "kB for each": ((second - first) * 1000) / STREAMS, "MB in all": second };
  };
  report(
    `${2 * STREAMS} idle streams`,
    await inTurns({ Remote: measure(remote), Local: measure({ port: local.port }) }),
  );
});
