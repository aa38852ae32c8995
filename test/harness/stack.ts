import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { authServerSettings, startAuthServer } from "@scopeward/auth-server";
import { Catalog, hashGeneratedSecret, type ProviderClientCredentials } from "@scopeward/auth-server/catalog";
import { readSettings, type Teardown } from "@scopeward/core";
import { CONNECTOR_LABEL, mcpToolServerKind, oauthClientKind, scopePolicyKind } from "@scopeward/crds";
import { clientEntryOf, type KeyedObject, resolveUpstreamSecrets, serverEntryOf } from "@scopeward/operator/catalog";
import { decodeJwt, importPKCS8, SignJWT } from "jose";
import { expect } from "vitest";
import { MasterKey } from "../../auth-server/src/platform/keys/master-key.ts";
import type { Network } from "../../auth-server/src/platform/outbound/ssrf-safe-client.ts";
import { answer, type CallOptions, follow, JSON_TYPE, postForm, rpc, SSE, scrape, send, toolCall } from "./calls.ts";
import { startServer } from "./process.ts";
import { createMigratedDatabase, eventually, query, reservePort, scratchFolder } from "./scratch.ts";
import { RecordingUpstream } from "./upstream.ts";

export const MASTER_KEY = "a master key for tests, and long enough";
export const ADMIN_KEY = "an-admin-key-for-tests-and-long-enough";

export const SCOPES = [
  {
    name: "tickets:read",
    tools: ["search_*", "get_ticket"],
    resources: ["tickets://public/*"],
    prompts: ["summarise"],
  },
  { name: "tickets:write", implies: ["tickets:read"], tools: ["close_ticket"] },
  { name: "tickets:admin", tools: ["purge"], resources: ["tickets://*"], prompts: ["audit"] },
];

export const grant = (name: string, ...scopes: string[]) => ({ scopes, subjects: [{ kind: "OAuthClient", name }] });
export const GRANTS = [grant("reader", "tickets:read"), grant("writer", "tickets:write")];

export const secretOf = (client: string) => `the-secret-of-${client}`;
const originOf = (name: string) => ({ ref: `support/${name}`, uid: `uid-${name}`, claimedAt: new Date(0) });

type Variables = Record<string, string>;

const keyedObjectOf = (values?: Variables): KeyedObject | undefined =>
  values && { labels: { [CONNECTOR_LABEL]: "true" }, valueAt: (key) => values[key] };

/** Postgres, the auth server, a sidecar process and a recording upstream, with no cluster. */
export class Stack {
  databaseUrl!: string;
  issuer!: string;
  url!: string;
  feedPort!: number;
  catalog!: Catalog;
  network?: Network;
  /** For a server with a connector. */
  providerClient?: ProviderClientCredentials;
  /** By name, the labelled Secrets and the ConfigMaps that `putServer` finds. */
  secrets: Record<string, Variables> = {};
  configMaps: Record<string, Variables> = {};
  /** The pods that `putServer` registers. A sidecar's is `pod`, unless its feed token names another. */
  podUids = ["pod"];
  upstream!: RecordingUpstream;
  auth!: Awaited<ReturnType<typeof startAuthServer>>;
  sidecar!: Awaited<ReturnType<typeof startServer>>;
  readonly #teardown: Teardown;

  private constructor(teardown: Teardown) {
    this.#teardown = teardown;
  }

  /** Starts everything but the sidecar. Unless `isEmpty`, the server `tickets` grants to the clients `reader` and `writer`. */
  static async start(
    teardown: Teardown,
    {
      databaseUrl,
      auth,
      network,
      issuer,
      isEmpty,
    }: { databaseUrl?: string; auth?: Variables; network?: Network; issuer?: string; isEmpty?: boolean } = {},
  ): Promise<Stack> {
    const stack = new Stack(teardown);
    stack.databaseUrl = databaseUrl ?? (await createMigratedDatabase());
    stack.network = network;
    stack.issuer = issuer ?? `http://127.0.0.1:${await reservePort()}`;
    stack.url = `http://127.0.0.1:${await reservePort()}/mcp`;
    stack.feedPort = await reservePort();
    stack.upstream = teardown.add(await RecordingUpstream.start());
    stack.catalog = teardown.add(new Catalog(stack.databaseUrl));
    await stack.startAuth(auth);
    if (isEmpty) return stack;
    await stack.putServer();
    for (const name of ["reader", "writer"]) await stack.putClient(name);
    return stack;
  }

  static async withSidecar(teardown: Teardown, sidecar?: Variables): Promise<Stack> {
    const stack = await Stack.start(teardown);
    await stack.startSidecar(sidecar);
    return stack;
  }

  async startAuth(variables?: Variables): Promise<void> {
    this.auth = await this.startReplica({
      SCOPEWARD_LISTEN: new URL(this.issuer).host,
      SCOPEWARD_FEED_LISTEN: `127.0.0.1:${this.feedPort}`,
      ...variables,
    });
  }

  async startReplica(variables?: Variables): Promise<Stack["auth"]> {
    const settings = readSettings(authServerSettings, {
      DATABASE_URL: this.databaseUrl,
      SCOPEWARD_ISSUER: this.issuer,
      SCOPEWARD_MASTER_KEY: MASTER_KEY,
      SCOPEWARD_ADMIN_KEYS: ADMIN_KEY,
      SCOPEWARD_LISTEN: "127.0.0.1:0",
      SCOPEWARD_FEED_LISTEN: "127.0.0.1:0",
      SCOPEWARD_METRICS_LISTEN: "127.0.0.1:0",
      SCOPEWARD_FEED_POLL_INTERVAL: "200ms",
      ...variables,
    });
    const authenticateSidecar = async (credential: string) => {
      const [namespace, podUid = "pod"] = credential.split("/");
      return { namespace, podUid };
    };
    return this.#teardown.add(
      await startAuthServer(
        { ...settings, SCOPEWARD_LOG_LEVEL: "silent" as never },
        { authenticateSidecar, network: this.network },
      ),
    );
  }

  async startSidecar(variables?: Variables, untilReady = true): Promise<void> {
    this.sidecar = await this.startPod({ SCOPEWARD_LISTEN: new URL(this.url).host, ...variables }, untilReady);
  }

  /** Another replica's sidecar. It has the same upstream. */
  async startPod(
    variables?: Variables,
    untilReady = true,
    program?: string,
  ): Promise<Stack["sidecar"] & { url: string }> {
    const tokenFile = join(scratchFolder(this.#teardown), "token");
    writeFileSync(tokenFile, "support");
    const sidecar = await startServer(
      "sidecar",
      {
        SCOPEWARD_SERVER: "support/tickets",
        SCOPEWARD_FEED_URL: `http://127.0.0.1:${this.feedPort}`,
        SCOPEWARD_FEED_TOKEN_FILE: tokenFile,
        SCOPEWARD_LISTEN: `127.0.0.1:${await reservePort()}`,
        SCOPEWARD_METRICS_LISTEN: "127.0.0.1:0",
        ...variables,
      },
      program,
    );
    this.#teardown.defer(() => sidecar.stop("SIGKILL"));
    if (untilReady) await sidecar.line("stderr", /loaded the policy/);
    return Object.assign(sidecar, { url: `http://127.0.0.1:${sidecar.ports.port}/mcp` });
  }

  /** Resolves to the version that was written. `policies` are added to the one that has `grants` and `rules`. */
  async putServer({
    name = "tickets",
    grants = GRANTS as object[],
    rules = undefined as object[] | undefined,
    policies = {} as Record<string, object>,
    ...spec
  }: Record<string, unknown> & {
    name?: string;
    grants?: object[];
    rules?: object[];
    policies?: Record<string, object>;
  } = {}): Promise<string> {
    const metadata = { namespace: "support", name };
    const server = mcpToolServerKind.spec.parse({
      url: this.url,
      upstream: { port: this.upstream.port },
      scopes: SCOPES,
      ...spec,
    });
    const all = Object.entries({ [name]: { grants, rules }, ...policies }).map(([policy, parts]) => ({
      metadata: { ...metadata, name: policy },
      spec: scopePolicyKind.spec.parse({ targetRefs: [{ name }], ...parts }),
    }));
    const entry = serverEntryOf({ metadata, spec: server }, originOf(name), all);
    const { podUids } = this;
    const secrets = resolveUpstreamSecrets(server.upstream, {
      secret: (wanted) => keyedObjectOf(this.secrets[wanted]),
      configMap: (wanted) => keyedObjectOf(this.configMaps[wanted]),
    });
    await this.catalog.putUpstreamSecrets(entry, { podUids, secrets });
    expect(await this.catalog.putServer(entry)).toEqual({ held: true });
    if (server.connector) await this.catalog.putConnector(entry, { podUids, client: this.providerClient });
    return entry.document.version;
  }

  /** As `putServer`, and waits until the sidecar has it. */
  async enforce(spec?: Parameters<Stack["putServer"]>[0]): Promise<void> {
    const version = await this.putServer(spec);
    await eventually(async () => expect(await scrape(this.sidecar.ports.metricsPort)).toContain(version));
  }

  async putClient(
    name: string,
    spec: object = {},
    secrets = "authentication" in spec && !spec.authentication ? [] : [{ hash: hashGeneratedSecret(secretOf(name)) }],
  ): Promise<void> {
    const parsed = oauthClientKind.spec.parse({
      grantTypes: ["client_credentials"],
      authentication: { generatedSecret: { name } },
      ...spec,
    });
    await this.catalog.putClient(
      clientEntryOf({ metadata: { namespace: "support", name }, spec: parsed }, originOf(name), secrets, true),
    );
  }

  post(path: string, client: string, form: Variables, origin = this.issuer) {
    return postForm(origin + path, { client_id: `${client}.support`, client_secret: secretOf(client), ...form });
  }

  requestToken(client: string, form?: Variables) {
    return this.post("/token", client, { grant_type: "client_credentials", resource: this.url, ...form });
  }

  async token(client: string, form?: Variables): Promise<string> {
    const { status, json } = await this.requestToken(client, form);
    expect({ status, error: json.error }).toEqual({ status: 200, error: undefined });
    return json.access_token;
  }

  /** A token with arbitrary claims, signed with the issuer's key. */
  async mint(claims: object = {}, header: object = {}): Promise<string> {
    const [{ kid, algorithm, sealed_private_key }] = (await query(
      this.databaseUrl,
      "select * from signing_keys order by signs_from limit 1",
    )) as never[];
    const key = await importPKCS8(new MasterKey(MASTER_KEY).open(sealed_private_key, `signing key ${kid}`), algorithm);
    const payload = { ...decodeJwt(await this.token("reader")), jti: randomUUID(), ...claims };
    return new SignJWT(payload).setProtectedHeader({ alg: algorithm, typ: "at+jwt", kid, ...header }).sign(key);
  }

  async admin(path: string, body?: object, method = body ? "POST" : "GET") {
    const headers = { authorization: `Bearer ${ADMIN_KEY}`, "content-type": "application/json" };
    const response = await fetch(`${this.issuer}/v1/admin${path}`, { method, headers, body: JSON.stringify(body) });
    return { status: response.status, json: await response.json() };
  }

  /** The oldest first. */
  async events(filter: Variables = {}) {
    const { status, json } = await this.admin(`/audit?${new URLSearchParams({ limit: "1000", ...filter })}`);
    expect({ status, error: json.error_description }).toEqual({ status: 200, error: undefined });
    return json.events.reverse();
  }

  send(options: CallOptions) {
    return send(this.url, options);
  }

  /** Opens a stream through the sidecar, and gives both of its ends. */
  async openStream(options: CallOptions, { headers = SSE, url = this.url } = {}) {
    const next = this.upstream.next();
    const following = follow(url, options);
    const far = await next;
    far.writeHead(200, headers).flushHeaders();
    if (headers !== SSE) far.write(" ");
    return { far, near: await following };
  }

  /** The header for a session that the server knows as `id`. */
  async startSession(token: string, id: string, url = this.url): Promise<{ "mcp-session-id": string }> {
    this.upstream.replyWith({ ...JSON_TYPE, "mcp-session-id": id }, answer({}));
    const { headers } = await send(url, { token, body: rpc("initialize", {}) });
    this.upstream.reset();
    return { "mcp-session-id": String(headers["mcp-session-id"]) };
  }

  /** Such as `200` or `401 token_revoked`. */
  async call(token: string, tool = "get_ticket"): Promise<string> {
    return (await this.send({ token, body: toolCall(tool) })).outcome;
  }
}
