import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { TLSSocket } from "node:tls";
import { feedPath, localUpstream } from "@scopeward/core";
import { createProxy } from "proxy";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { answer, eventsIn, follow, JSON_TYPE, messagesIn, rpc, scrape, send, toolCall } from "../harness/calls.ts";
import { dumpDatabase, reservePort, scratchFolder, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";
import { issueCertificate, LOCAL_VENDORS } from "../harness/tls-front.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { KEY, KEY_HEADER, startVendor, untilReported } from "./vendor.ts";

const teardown = untilFileEnds();
let stack: Stack;
let upstream: Awaited<ReturnType<typeof startVendor>>;
/** A server in the pod, and another origin for redirects. */
let other: RecordingUpstream;
let token: string;
beforeAll(async () => {
  stack = await Stack.start(teardown, { auth: LOCAL_VENDORS });
  other = stack.upstream;
  upstream = await startVendor(teardown, stack);
  await stack.startSidecar();
  token = await stack.token("reader");
});
beforeEach(async () => {
  stack.secrets.vendor = { token: `${KEY}\n` };
  await use({});
  await expect.poll(keySent).toBe(`Bearer ${KEY}`);
  for (const server of [stack.upstream, other]) server.reset();
});

const use = (changes: object) => stack.enforce({ upstream: { ...upstream, ...changes } });
const call = (headers?: Record<string, string>, url = stack.url) =>
  send(url, { token, headers, body: toolCall("get_ticket") });
const outcome = async () => (await call()).outcome;
async function keySent() {
  stack.upstream.reset();
  await call();
  return stack.upstream.seen[0]?.headers.authorization;
}
async function restartAuth(variables: Record<string, string>) {
  const restart = async (given: Record<string, string>) => {
    await stack.auth.stop();
    const from = stack.sidecar.stderr.length;
    await stack.startAuth(given);
    await stack.sidecar.line("stderr", /loaded the policy/, from);
  };
  untilTestEnds().defer(() => restart(LOCAL_VENDORS));
  await restart(variables);
}
const snapshotFor = async (pod: string) => {
  const feed = await follow(`http://127.0.0.1:${stack.feedPort}${feedPath("support/tickets")}`, {
    token: `support/${pod}`,
  });
  await expect.poll(() => eventsIn(feed.text).length).toBeGreaterThan(0);
  feed.hangUp();
  return JSON.parse(eventsIn(feed.text)[0].data);
};

/** Two calls that reach the vendor, and the sockets that they came on. */
async function socketsOfCalls(between: (first: TLSSocket) => unknown = () => undefined) {
  const sockets: TLSSocket[] = [];
  stack.upstream.respond = (response) => {
    sockets.push(response.socket as TLSSocket);
    response.writeHead(200, JSON_TYPE).end(answer({}));
  };
  expect(await outcome()).toBe("200");
  await between(sockets[0]);
  expect(await outcome()).toBe("200");
  return sockets;
}

describe("a request", () => {
  const FROM_CALLER = {
    cookie: "session=1",
    "x-scopeward-subject": "forged",
    "x-forwarded-for": "192.0.2.1",
    "x-team": "mine",
    x_team: "mine",
    "user-agent": "an app",
    "mcp-protocol-version": "2025-11-25",
    "mcp-param-region": "eu",
    "x-request-id": "request-1",
  };
  const TEAM = { name: "X-Team", value: "support" };
  const QUERIES = ["", "?team=8", "?TEAM=8&team=9", "?te%61m=8", "?a=1;team=8", "?team[]=8"];

  it("has only the allowed and the configured headers", async () => {
    await use({ headers: [KEY_HEADER, TEAM] });
    expect((await call(FROM_CALLER)).outcome).toBe("200");
    expect(stack.upstream.seen[0].headers).toEqual({
      host: new URL(upstream.url).host,
      authorization: `Bearer ${KEY}`,
      "x-team": "support",
      accept: "application/json, text/event-stream",
      connection: "keep-alive",
      "content-length": expect.any(String),
      "content-type": "application/json",
      "mcp-param-region": "eu",
      "mcp-protocol-version": "2025-11-25",
      "user-agent": "Scopeward",
      "x-request-id": "request-1",
    });
  });

  it("says who calls only with forwardIdentity, and never has the caller's token", async () => {
    await use({ headers: undefined, forwardIdentity: true });
    await call({ ...FROM_CALLER, "x-scopeward-groups": "admins" });
    const { headers } = stack.upstream.seen[0];
    expect(headers).toMatchObject({ "x-scopeward-client-id": "reader.support", "x-scopeward-scopes": "tickets:read" });
    expect(JSON.stringify(headers)).not.toMatch(/forged|admins|authorization|cookie/);
  });

  it("has the URL's query, whatever the caller's is", async () => {
    for (const query of QUERIES) await call({}, stack.url + query);
    expect(stack.upstream.seen.map(({ url }) => url)).toEqual(QUERIES.map(() => "/v1/mcp?team=7"));
  });

  it("to a server in the pod has upstream.headers and upstream.query, and no secret comes back", async () => {
    const key = { ...KEY_HEADER, name: "X-Key" };
    await stack.enforce({
      upstream: { port: other.port, query: "team=7", headers: [key, TEAM] },
      routes: [{ pathPrefix: "/files/", scope: "tickets:read" }],
    });
    other.replyWith({ ...JSON_TYPE, "x-key": KEY }, answer({}));
    for (const query of QUERIES) expect(JSON.stringify(await call(FROM_CALLER, stack.url + query))).not.toContain(KEY);
    await send(new URL("/files/a?page=2", stack.url).href, { token });
    expect(other.seen.map(({ url, headers }) => [url, headers["x-key"], headers["x-team"], headers.x_team])).toEqual(
      [...QUERIES.map(() => "/mcp?team=7"), "/files/a?page=2"].map((url) => [
        url,
        `Bearer ${KEY}`,
        "support",
        undefined,
      ]),
    );
    other.replyWith({}, "", 401);
    expect(await outcome()).toBe("502 upstream_credential_rejected");
  });
});

describe("a response", () => {
  it("has only the allowed headers", async () => {
    const own = {
      "set-cookie": "a=1",
      "strict-transport-security": "max-age=1",
      "alt-svc": 'h3=":443"',
      "www-authenticate": "Bearer",
      location: "/elsewhere",
      authorization: KEY,
      "x-echo": KEY,
    };
    stack.upstream.replyWith({ ...JSON_TYPE, ...own, "cache-control": "public", "retry-after": "7" }, answer({}));
    const { headers, text } = await call();
    expect(Object.keys(own).filter((name) => name in headers)).toEqual([]);
    expect([text, headers["retry-after"], headers["cache-control"]]).toEqual([
      answer({}),
      "7",
      "no-store, no-transform",
    ]);
  });

  it.each([
    [
      401,
      { "www-authenticate": 'Bearer resource_metadata="https://vendor.example/"' },
      "credential_rejected",
      /upstream.headers/,
    ],
    [403, { "www-authenticate": 'Bearer error="insufficient_scope"' }, "forbidden", /lacks a scope/],
    [403, {}, "forbidden", /403/],
    [407, { "proxy-authenticate": "Basic" }, "misconfigured", /407/],
    [302, { location: "/v1/mcp/" }, "misconfigured", /redirected.*upstream.url/],
    [307, { location: `/login?key=${KEY}` }, "misconfigured", /redirected.*upstream.url/],
    [404, {}, "misconfigured", /Check upstream.url/],
  ])("with %i and %j is replaced by a refusal", async (status, given, reason, message) => {
    stack.upstream.replyWith(given, `the key ${KEY} is wrong`, status);
    const { outcome, headers, json, text } = await call();
    expect([outcome, json.error.message]).toEqual([`502 upstream_${reason}`, expect.stringMatching(message)]);
    expect(Object.keys(given).filter((name) => name in headers)).toEqual([]);
    expect(stack.upstream.seen).toHaveLength(1);
    expect(text + stack.sidecar.stderr.join()).not.toContain(KEY);
  });

  it.each(["application/json", "text/event-stream"])("of type %s loses a challenge in its _meta", async (type) => {
    const result = (challenge?: string[]) => ({ _meta: { "mcp/www_authenticate": challenge, a: 1 }, content: [] });
    const framed = (json: string) => (type === "application/json" ? json : `data: ${json}\n\n`);
    stack.upstream.replyWith({ "content-type": type }, framed(answer(result(["Bearer"]))));
    expect((await call()).text).toContain(answer(result()));
    for (const _meta of [null, "{", [{}], {}]) {
      stack.upstream.replyWith({ "content-type": type }, framed(answer({ _meta, content: [] })));
      expect((await call()).text).toContain(answer({ _meta, content: [] }));
    }
  });

  const RPC_ERROR = JSON.stringify({ jsonrpc: "2.0", id: 1, error: { code: -32602, message: "No such ticket" } });

  it.each([
    [400, "text/plain", `bad key ${KEY}`, ""],
    [429, "application/json", JSON.stringify({ error: `bad key ${KEY}` }), ""],
    [400, "text/event-stream", `data: bad key ${KEY}\n\n`, ""],
    [400, "application/json", RPC_ERROR, RPC_ERROR],
  ])(
    "with %i and the type %s keeps its status, and its body only if that is JSON-RPC",
    async (code, type, body, kept) => {
      stack.upstream.replyWith({ "content-type": type, "retry-after": "7" }, body, code);
      const { status, headers, text } = await call();
      expect([status, headers["retry-after"], text]).toEqual([code, "7", kept]);
    },
  );

  it("that redirects to another origin sends nothing there, and is reported", async () => {
    stack.upstream.replyWith({ location: `http://127.0.0.1:${other.port}/v1/mcp/` }, "", 307);
    expect(await outcome()).toBe("502 upstream_misconfigured");
    expect([stack.upstream.seen.length, other.seen]).toEqual([1, []]);
    await untilReported(stack, { reason: "Redirected" });
  });

  it("that adds a slash is followed, on the same connection settings and with the same query", async () => {
    await use({ url: upstream.url.replace("v1", "v2") });
    const next = stack.upstream.next();
    const calling = outcome();
    (await next).writeHead(307, { location: `http://localhost:${other.port}/v2/mcp/?team=8` }).end();
    expect([await calling, await outcome(), other.seen]).toEqual(["200", "200", []]);
    expect(stack.upstream.seen.map(({ url }) => url)).toEqual(["/v2/mcp?team=7", "/v2/mcp/?team=7", "/v2/mcp/?team=7"]);
  });

  it("with 401 is reported until a call succeeds", async () => {
    stack.upstream.replyWith({}, "", 401);
    await call();
    await untilReported(stack, { reason: "CredentialRejected" });
    await keySent();
    await untilReported(stack, undefined);
  });

  it("cannot move an HTTP+SSE endpoint to another origin", async () => {
    await use({ transport: "SSE" });
    const { far, near } = await stack.openStream({ token });
    far.write(`event: endpoint\ndata: http://127.0.0.1:${other.port}/messages?id=1\n\n`);
    await expect.poll(() => eventsIn(near.text)).toHaveLength(1);
    stack.upstream.replyWith({}, "", 202);
    await send(new URL(eventsIn(near.text)[0].data, stack.url).href, { token, body: rpc("tools/list") });
    far.end(`data: ${answer({ tools: [{ name: "purge" }, { name: "get_ticket" }] })}\n\n`);
    await expect.poll(() => messagesIn(near.text)).toMatchObject([{ result: { tools: [{ name: "get_ticket" }] } }]);
    expect(stack.upstream.seen.map(({ url, headers }) => [url, headers.authorization])).toEqual([
      ["/v1/mcp?team=7", `Bearer ${KEY}`],
      ["/messages?id=1", `Bearer ${KEY}`],
    ]);
    expect(other.seen).toEqual([]);
  });
});

describe("a connection", () => {
  async function expectRefusal(expected: string, message: RegExp, reason: string) {
    await untilReported(stack, { reason, message: expect.stringMatching(message) });
    const { outcome, json } = await call();
    expect([outcome, json.error.data.mayHaveRun]).toEqual([expected, false]);
    expect(json.error.message).toMatch(message);
    expect([stack.upstream.seen, other.seen]).toEqual([[], []]);
  }

  it("names its host, and is used again", async () => {
    const [first, second] = await socketsOfCalls();
    expect([first.servername, first === second]).toEqual(["localhost", true]);
  });

  it("that the vendor has closed loses no call", async () => {
    const [first, second] = await socketsOfCalls((socket) => once(socket.end(), "close"));
    expect(second).not.toBe(first);
  });

  it("that breaks after the call was sent does not send it again", async () => {
    stack.upstream.respond = (response) => response.destroy();
    const { outcome, json } = await call();
    expect([outcome, json.error.data.mayHaveRun]).toEqual(["502 upstream_unavailable", true]);
    expect(stack.upstream.seen).toHaveLength(1);
  });

  it("needs a certificate from a trusted CA, for the URL's host", async () => {
    await use({ caBundle: undefined });
    await expectRefusal("502 upstream_tls_failed", /UNABLE_TO_VERIFY.*upstream.caBundle/, "TLSFailed");
    stack.configMaps.another = { "ca.crt": (await issueCertificate()).ca };
    await use({ caBundle: { configMapRef: { name: "another" } } });
    await expectRefusal("502 upstream_tls_failed", /TLS handshake with localhost/, "TLSFailed");
    await use({ url: upstream.url.replace("localhost", "127.0.0.1") });
    await expectRefusal("502 upstream_tls_failed", /ALTNAME_INVALID/, "TLSFailed");
  });

  it("that is refused is reported", async () => {
    await use({ url: `https://127.0.0.1:${await reservePort()}/mcp` });
    await expectRefusal("502 upstream_unavailable", /ECONNREFUSED/, "Unreachable");
  });

  it("passes the SSRF guard, even if one is already open", async () => {
    await restartAuth({});
    await expectRefusal("502 upstream_not_allowed", /only TLS on port 443.*servers.privateHosts/, "AddressNotAllowed");
    await use({ url: `http://127.0.0.1:${other.port}/mcp` });
    await expectRefusal("502 upstream_not_allowed", /only TLS on port 443/, "AddressNotAllowed");
  });

  describe("through an outbound proxy", () => {
    const PASSWORD = "p@ss:word";
    const NAMED_VENDORS = { SCOPEWARD_SERVER_PRIVATE_HOSTS: "localhost,*.vendor.example" };
    const tunnels: string[] = [];
    let proxyUrl: string;
    beforeAll(async () => {
      const proxy = createProxy();
      proxy.authenticate = (request) => {
        tunnels.push(request.url);
        // Only this proxy knows the vendors' names, and all of them are on loopback.
        request.url = request.url.replace(/^[^:]+/, "127.0.0.1");
        return request.headers["proxy-authorization"] === `Basic ${btoa(`ann:${PASSWORD}`)}`;
      };
      const port = await reservePort();
      await once(proxy.listen(port, "127.0.0.1"), "listening");
      teardown.defer(() => void proxy.close());
      proxyUrl = `http://ann:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}`;
    });
    beforeEach(() => void tunnels.splice(0));

    const urlAt = (host: string) => upstream.url.replace("localhost", host);
    const proxyInFeed = async () => (await snapshotFor("pod")).access.outbound.proxy;

    it("is a tunnel, with TLS verified to the vendor", async () => {
      const direct = stack.upstream;
      const { cert, key, ca } = await issueCertificate("mcp.vendor.example");
      stack.upstream = untilTestEnds().add(await RecordingUpstream.start({ cert, key }));
      untilTestEnds().defer(() => void Object.assign(stack, { upstream: direct }));
      stack.configMaps.named = { "ca.crt": ca };
      const host = `mcp.vendor.example:${stack.upstream.port}`;
      const caBundle = { configMapRef: { name: "named" } };
      await restartAuth({ ...NAMED_VENDORS, https_proxy: proxyUrl });
      await use({ url: `https://${host}/mcp`, caBundle });
      const [first, second] = await socketsOfCalls();
      expect([first.servername, first === second]).toEqual(["mcp.vendor.example", true]);
      expect(new Set(tunnels)).toEqual(new Set([host]));
      expect(stack.upstream.seen[0].headers["proxy-authorization"]).toBeUndefined();
      stack.upstream.reset();
      await use({ url: `https://${host.replace("mcp", "other")}/mcp`, caBundle });
      await expectRefusal("502 upstream_tls_failed", /ALTNAME_INVALID/, "TLSFailed");
    });

    it("says so if the proxy refuses its password, is not used for loopback, and comes with NO_PROXY", async () => {
      await restartAuth({ ...NAMED_VENDORS, HTTPS_PROXY: proxyUrl.replace("ann", "bob"), NO_PROXY: ".svc" });
      expect([await keySent(), tunnels, (await proxyInFeed()).noProxy]).toEqual([`Bearer ${KEY}`, [], [".svc"]]);
      stack.upstream.reset();
      await use({ url: urlAt("mcp.vendor.example") });
      await expectRefusal("502 upstream_unavailable", /proxy answered 407/, "OutboundProxyFailed");
      expect(stack.sidecar.stderr.join() + (await dumpDatabase(stack.databaseUrl))).not.toMatch(/p(@|%40)ss/);
    });

    it("is not used if it is a SOCKS proxy, which must not keep the auth server from starting", async () => {
      await restartAuth({ ...LOCAL_VENDORS, HTTPS_PROXY: proxyUrl.replace("http:", "socks5:") });
      expect([await keySent(), await proxyInFeed()]).toEqual([`Bearer ${KEY}`, undefined]);
    });

    it("still passes the SSRF guard", async () => {
      await restartAuth({ HTTPS_PROXY: proxyUrl });
      await use({ url: urlAt("mcp.vendor.example") });
      await expectRefusal("502 upstream_not_allowed", /only TLS on port 443/, "AddressNotAllowed");
      expect(tunnels).toEqual([]);
    });

    it("is used by the auth server too", async () => {
      await restartAuth({ ...LOCAL_VENDORS, HTTPS_PROXY: proxyUrl, SCOPEWARD_PRIVATE_HOSTS: "app.example" });
      const host = `app.example:${stack.upstream.port}`;
      await send(`${stack.issuer}/authorize?client_id=${encodeURIComponent(`https://${host}/client.json`)}`, {});
      expect(tunnels).toContain(host);
    });
  });
});

describe("a secret", () => {
  it("is used once it is edited, and while the auth server is down", async () => {
    stack.secrets.vendor.token = "a-new-key";
    await use({});
    await expect.poll(keySent).toBe("Bearer a-new-key");
    await stack.auth.stop();
    untilTestEnds().defer(() => stack.startAuth(LOCAL_VENDORS));
    expect(await keySent()).toBe("Bearer a-new-key");
  });

  it.each(["value", "URL"])("whose %s is edited ends open streams, and lets a running call finish", async (edited) => {
    const { near, far } = await stack.openStream({ token });
    const next = stack.upstream.next();
    const calling = outcome();
    const running = await next;
    if (edited === "value") stack.secrets.vendor.token = "a-new-key";
    await use(edited === "URL" ? { url: upstream.url.replace("v1", "v3") } : {});
    await expect.poll(() => [near.state, far.destroyed]).toEqual(["ended", true]);
    await stack.sidecar.line("stderr", /server_reconfigured/);
    running.writeHead(200, JSON_TYPE).end(answer({}));
    expect(await calling).toBe("200");
  });

  it("keeps its streams open through an edit of something else", async () => {
    const { near, far } = await stack.openStream({ token });
    await stack.enforce({ upstream, displayName: "Renamed" });
    far.write('data: {"jsonrpc":"2.0","method":"notifications/tools/list_changed"}\n\n');
    await expect.poll(() => near.text).toContain("list_changed");
    expect(near.state).toBe("open");
    near.hangUp();
  });

  it("that is deleted ends open streams, and refuses calls with the field's name", async () => {
    const { near } = await stack.openStream({ token });
    stack.secrets.vendor = undefined;
    await use({});
    await expect.poll(() => near.state).not.toBe("open");
    stack.upstream.reset();
    const { outcome, json } = await call();
    expect([outcome, stack.upstream.seen]).toEqual(["503 upstream_secrets_invalid", []]);
    expect(json.error.message).toContain("spec.upstream.headers[0].secretRef: The Secret vendor does not exist.");
    expect((await fetch(`http://127.0.0.1:${stack.sidecar.ports.metricsPort}/readyz`)).status).toBe(200);
  });

  it("is in no table, audit event or document, and only registered pods are sent it", async () => {
    const [own, foreign] = [await snapshotFor("pod"), await snapshotFor("another-pod")];
    expect([own.access.headers, foreign.access]).toEqual([{ authorization: KEY }, undefined]);
    const shown = [own.server, foreign, await stack.events(), await dumpDatabase(stack.databaseUrl)];
    expect(JSON.stringify(shown)).not.toContain(KEY);
  });

  it("is withheld from a pod until the operator registers it, and that pod is not ready", async () => {
    const file = join(scratchFolder(untilTestEnds()), "token");
    writeFileSync(file, "support/new-pod");
    const pod = await stack.startPod({ SCOPEWARD_FEED_TOKEN_FILE: file });
    const state = async () => [
      (await call({}, pod.url)).outcome,
      (await fetch(`http://127.0.0.1:${pod.ports.metricsPort}/readyz`)).status,
    ];
    expect([await state(), stack.upstream.seen]).toEqual([["503 upstream_secrets_withheld", 503], []]);
    stack.podUids = ["pod", "new-pod"];
    await use({});
    await expect.poll(state).toEqual(["200", 200]);
    stack.podUids = ["pod"];
    await use({});
    await expect.poll(state).toEqual(["503 upstream_secrets_withheld", 503]);
    await pod.stop("SIGKILL");
  });

  it.each(["its URL is edited", "it is created again"])("is not sent from a stale copy when %s", async (change) => {
    const { catalog } = stack;
    const putServer = catalog.putServer.bind(catalog);
    const restore = () => Object.assign(catalog, { putServer, putUpstreamSecrets: putSecrets });
    const putSecrets = catalog.putUpstreamSecrets.bind(catalog);
    untilTestEnds().defer(restore);
    // As if the operator stopped between its two writes.
    catalog.putUpstreamSecrets = async () => undefined;
    if (change === "it is created again") catalog.putServer = (entry) => putServer({ ...entry, uid: "another" });
    await use(change === "its URL is edited" ? { url: `http://127.0.0.1:${other.port}/mcp` } : {});
    await expect.poll(outcome).toBe("503 upstream_secrets_withheld");
    expect(other.seen).toEqual([]);
  });

  it.each([{ headers: [KEY_HEADER] }, { headers: [{ name: "X-Team", value: "a" }] }, { query: "a=1" }])(
    "or any of %j makes a 0.1.0 sidecar reject the document",
    async (fields) => {
      const released = localUpstream.pick({ port: true, path: true, host: true, transport: true });
      const isAccepted = async () => released.safeParse((await snapshotFor("pod")).server.upstream).success;
      await stack.enforce({ upstream: { port: other.port } });
      expect(await isAccepted()).toBe(true);
      await stack.enforce({ upstream: { port: other.port, ...fields } });
      expect(await isAccepted()).toBe(false);
    },
  );
});

it("counts a stream's TLS connection in the memory budget", async () => {
  const used = async () =>
    Number(
      /^scopeward_sidecar_memory_budget_used_bytes (\S+)$/m.exec(await scrape(stack.sidecar.ports.metricsPort))[1],
    );
  await expect.poll(used).toBeLessThan(20_000);
  const { near } = await stack.openStream({ token });
  expect(await used()).toBeGreaterThan(80_000);
  near.hangUp();
});

it("serves a vendor's session from any replica, also once the one that began it is gone", async () => {
  const id = "5f0c1c0e-6c1d-4c5e-9d2a-0d6f2f4f8a11";
  const owner = await stack.startPod();
  const session = await stack.startSession(token, id, owner.url);
  expect((await call(session)).outcome).toBe("200");
  await owner.stop("SIGKILL");
  await expect.poll(async () => (await call(session)).outcome).toBe("200");
  expect(stack.upstream.seen.map(({ headers }) => headers["mcp-session-id"])).toEqual([id, id]);
  const stolen = await stack.send({ token: await stack.token("writer"), headers: session, body: rpc("ping") });
  expect(stolen.outcome).toBe("404 session_not_found");
});
