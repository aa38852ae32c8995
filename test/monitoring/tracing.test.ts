import { describe, expect, it } from "vitest";
import { postForm, rpc, send, toolCall } from "../harness/calls.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { allow, client, server } from "../harness/manifests.ts";
import { reservePort, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";
import { RecordingUpstream } from "../harness/upstream.ts";

const TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";
const PARENT = "00f067aa0ba902b7";
const traceparent = `00-${TRACE}-${PARENT}-01`;

async function startCollector(teardown) {
  const collector = teardown.add(await RecordingUpstream.start());
  collector.replyWith({}, "");
  return Object.assign(collector, { endpoint: `http://127.0.0.1:${collector.port}` });
}

describe.skipIf(!HAS_KUBERNETES)("with a collector", () => {
  it("all three processes send their spans by the time they have stopped, and the upstream is in the caller's trace", async () => {
    const teardown = untilTestEnds();
    const collector = await startCollector(teardown);
    const upstream = teardown.add(await RecordingUpstream.start());
    const otel = { OTEL_EXPORTER_OTLP_ENDPOINT: collector.endpoint, OTEL_EXPORTER_OTLP_PROTOCOL: "http/json" };
    const cluster = await Installation.start(teardown, { ...otel, SCOPEWARD_SIDECAR_TRACING: JSON.stringify(otel) });
    await cluster.auth.stop();
    await cluster.startAuth(otel);
    const ns = await cluster.namespace();
    const ports = { port: await reservePort(), metricsPort: await reservePort() };
    const url = `http://127.0.0.1:${ports.port}/mcp`;
    await cluster.api.apply(
      server(ns, "tools", { url, sidecar: ports, upstream: { port: upstream.port } }),
      client(ns, "bot"),
      allow(ns, "tools", "bot", "read"),
    );
    const sidecar = await cluster.runSidecarOf(await cluster.createPod(ns, "tools-0", "tools"));
    await cluster.untilAllReady(ns);
    // The pod is marked as running by the test, so Ready does not show that its sidecar has a policy.
    await sidecar.line("stderr", /loaded the policy/);

    const { client_id, client_secret } = await cluster.secret(ns, "bot-oauth");
    const form = { grant_type: "client_credentials", client_id, client_secret };
    const token = (await postForm(`${cluster.issuer}/token`, form, { traceparent })).json.access_token;
    const allowed = await send(url, { token, body: toolCall("echo"), headers: { traceparent, tracestate: "a=b" } });
    expect(allowed.outcome).toBe("200");
    await send(url, { token, body: toolCall("get-sum") });
    for (const one of [sidecar, cluster.auth, cluster.operator]) expect(await one.stop()).toBe(0);

    const spans = collector.seen.flatMap(({ body }) =>
      JSON.parse(body.toString()).resourceSpans.flatMap(({ resource, scopeSpans }) =>
        scopeSpans[0].spans.map((span) => ({
          ...span,
          ...Object.fromEntries(
            [...resource.attributes, ...span.attributes].map(({ key, value }) => [key, Object.values(value)[0]]),
          ),
        })),
      ),
    );
    const call = spans.find((span) => span["gen_ai.tool.name"] === "echo");
    expect(call).toMatchObject({
      "service.name": "scopeward-sidecar",
      name: "tools/call",
      traceId: TRACE,
      parentSpanId: PARENT,
    });
    expect(upstream.seen.at(-1).headers).toMatchObject({
      traceparent: `00-${TRACE}-${call.spanId}-01`,
      tracestate: "a=b",
    });
    for (const expected of [
      { "gen_ai.tool.name": "get-sum", "scopeward.reason": "not_granted" },
      { "service.name": "scopeward-auth-server", name: "POST /token", traceId: TRACE },
      { "service.name": "scopeward-operator", name: "reconcile MCPToolServer", "scopeward.resource": `${ns}/tools` },
    ])
      expect(spans).toContainEqual(expect.objectContaining(expected));
    for (const secret of [token, client_secret]) expect(JSON.stringify(spans)).not.toContain(secret);
  });
});

it("exports protobuf by default, and keeps serving if the collector is unavailable or its URL is invalid", async () => {
  const teardown = untilTestEnds();
  const stack = await Stack.start(teardown);
  const collector = await startCollector(teardown);
  const token = await stack.token("reader");
  for (const endpoint of [collector.endpoint, `http://127.0.0.1:${await reservePort()}`, "collector:4317", ""]) {
    const pod = await stack.startPod({ OTEL_EXPORTER_OTLP_ENDPOINT: endpoint });
    expect((await send(pod.url, { token, body: toolCall("get_ticket"), headers: { traceparent } })).outcome).toBe(
      "200",
    );
    expect(stack.upstream.seen.at(-1).headers.traceparent).toMatch(
      endpoint.startsWith("http") ? `00-${TRACE}-` : traceparent,
    );
    expect(await pod.stop()).toBe(0);
    expect(pod.stderr.join().includes("must be an http or https URL")).toBe(endpoint === "collector:4317");
  }
  expect(collector.seen).toMatchObject([{ url: "/v1/traces", headers: { "content-type": "application/x-protobuf" } }]);
  expect(collector.seen[0].body.includes(Buffer.from(TRACE, "hex"))).toBe(true);
});

it("puts the sidecar's span in the trace that a message's _meta names, or links it there if a header names another", async () => {
  const teardown = untilTestEnds();
  const stack = await Stack.start(teardown);
  const collector = await startCollector(teardown);
  await stack.startSidecar({
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.endpoint,
    OTEL_EXPORTER_OTLP_PROTOCOL: "http/json",
  });
  const token = await stack.token("reader");
  const other = "a".repeat(32);
  const call = (name: string, _meta: object, headers = {}) =>
    stack.send({ token, headers, body: rpc("tools/call", { name, _meta }) });
  await call("get_ticket", { traceparent, tracestate: "a=b" });
  await call("purge", { traceparent });
  await call("search_both", { traceparent }, { traceparent: `00-${other}-${"b".repeat(16)}-01` });
  await call("search_junk", { traceparent: [traceparent], tracestate: {} });
  await stack.sidecar.stop();

  const spans = collector.seen.flatMap(({ body }) => JSON.parse(body.toString()).resourceSpans[0].scopeSpans[0].spans);
  const spanOf = (tool: string) =>
    spans.find(({ attributes }) => attributes.some(({ value }) => value.stringValue === tool));
  expect(spanOf("get_ticket")).toMatchObject({ traceId: TRACE, parentSpanId: PARENT, traceState: "a=b" });
  expect(spanOf("purge")).toMatchObject({ traceId: TRACE, parentSpanId: PARENT });
  expect(spanOf("search_both")).toMatchObject({ traceId: other, links: [{ traceId: TRACE, spanId: PARENT }] });
  expect(spanOf("search_junk").parentSpanId).toBeUndefined();
  const [{ headers, body }] = stack.upstream.seen;
  expect([headers.traceparent, JSON.parse(body.toString()).params._meta.traceparent]).toEqual([
    `00-${TRACE}-${spanOf("get_ticket").spanId}-01`,
    traceparent,
  ]);
});
