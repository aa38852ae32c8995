import { providerClientOf } from "@scopeward/operator/catalog";
import { beforeAll, describe, expect, it } from "vitest";
import { toolCall } from "../harness/calls.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { dumpDatabase, eventually, reservePort, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { MASTER_KEY } from "../harness/stack.ts";
import type { Screen, Visitor } from "../harness/visitor.ts";
import { ageAccounts, LINK_PATH, untilFeedIsRead } from "./connector-setup.ts";
import { RESOURCE_METADATA, ScriptedVendor, SERVER_METADATA } from "./scripted-vendor.ts";

const teardown = untilFileEnds();
const ALLOW_LOOPBACK = { SCOPEWARD_SERVER_PRIVATE_HOSTS: "127.0.0.1,localhost" };
const LINKED = "Your Acme account is linked";
const SUPPLIED = { secretRef: { name: "acme" } };
const INTERNAL = "https://internal.vendor.example";
let company: Company;
let callback: string;
let closedPort: number;
let people: { visitor: Visitor; token: string }[];

beforeAll(async () => {
  company = await Company.start(teardown, { auth: ALLOW_LOOPBACK });
  company.internet.dns.set(new URL(INTERNAL).host, [["10.0.0.7"]]);
  callback = `${company.stack.issuer}${LINK_PATH}/callback`;
  closedPort = await reservePort();
  await company.stack.startSidecar();
  const app = await company.register();
  people = [];
  for (const login of ["lee", company.addUser()]) {
    const visitor = await company.signedIn(login);
    people.push({ visitor, token: (await company.connect(app, visitor)).access_token });
  }
});

interface Setup {
  oauth?: object;
  supplied?: { clientId: string; clientSecret?: string };
  query?: string;
  transport?: "SSE";
}

async function configure(
  vendor: ScriptedVendor,
  { oauth, supplied, query = "", transport }: Setup = {},
): Promise<void> {
  company.stack.providerClient = supplied;
  await company.stack.enforce({
    ...TICKETS,
    upstream: { url: vendor.url + query, transport },
    connector: { displayName: "Acme", oauth: { discover: true, ...(supplied && SUPPLIED), ...oauth } },
  });
}

async function startVendor(setup: Setup = {}): Promise<ScriptedVendor> {
  const vendor = untilTestEnds().add(await ScriptedVendor.start());
  if (setup.supplied) vendor.clients.set(setup.supplied.clientId, setup.supplied.clientSecret);
  await company.sql("delete from accounts");
  await configure(vendor, setup);
  return vendor;
}

/** Resolves to the redirect to the vendor, or to the page that says why there is none. */
async function begin(person = 0, url = company.stack.issuer + LINK_PATH): Promise<Screen> {
  const { visitor } = people[person];
  const { html } = await visitor.open(url);
  return visitor.press(/<button class="primary block">(.*?)<\/button>/s.exec(html)[1].replace(/<\/?bdi>/g, ""));
}

async function finish({ url }: Screen, person = 0): Promise<Screen> {
  return people[person].visitor.open(url);
}

async function link(person = 0, url?: string): Promise<Screen> {
  const screen = await begin(person, url);
  return screen.status === 303 ? finish(screen, person) : screen;
}

function call(person = 0) {
  return company.stack.send({ token: people[person].token, body: toolCall("get_ticket") });
}

async function age(expiresIn: string | null): Promise<void> {
  await ageAccounts(company, expiresIn);
  await untilFeedIsRead(company.stack);
}

const refreshesAt = (vendor: ScriptedVendor) => vendor.fieldsAt("/token").filter(({ refresh_token }) => refresh_token);

async function lastEvent(type: string) {
  const [{ id }] = await company.sql("select id from accounts order by position limit 1");
  return eventually(async () => {
    const event = (await company.stack.events({ type })).findLast(({ details }) => details.account === id);
    expect(event).toBeDefined();
    return event;
  });
}

interface Variant extends Setup {
  arrange?(vendor: ScriptedVendor): unknown;
  /** The `resource` that every request must carry, after the vendor's origin. */
  resource?: string;
  authorize?: object;
  token?: object;
  usesBasic?: true;
}

const noChallenge = (vendor: ScriptedVendor) => Object.assign(vendor, { challenge: "Bearer" });
const offer = (vendor: ScriptedVendor, metadata: object) => Object.assign(vendor.metadata, metadata);

function withTenant(vendor: ScriptedVendor, path: string): void {
  vendor.resource.authorization_servers = [`${vendor.origin}/t1`];
  vendor.metadata.issuer = `${vendor.origin}/t1`;
  vendor.move(SERVER_METADATA, path);
}

const VARIANTS: Record<string, Variant> = {
  "registration with a secret": { token: { client_secret: expect.any(String) } },
  "registration of a public client": {
    arrange: (vendor) => offer(vendor, { token_endpoint_auth_methods_supported: ["client_secret_basic", "none"] }),
    token: { client_id: expect.any(String), client_secret: undefined },
  },
  "registration with the default method, Basic": {
    arrange: (vendor) => offer(vendor, { token_endpoint_auth_methods_supported: undefined }),
    usesBasic: true,
  },
  "registration, since no vendor can fetch a metadata document from an http issuer": {
    arrange: (vendor) => offer(vendor, { client_id_metadata_document_supported: true }),
    authorize: { client_id: expect.not.stringContaining("client.json") },
  },
  "a supplied client": {
    supplied: { clientId: "ours", clientSecret: "s3cret" },
    token: { client_id: "ours", client_secret: "s3cret" },
  },
  "a supplied client that is told to use Basic": {
    supplied: { clientId: "ours", clientSecret: "s3cret" },
    oauth: { authentication: "Basic" },
    usesBasic: true,
  },
  "a supplied public client": {
    supplied: { clientId: "ours" },
    token: { client_id: "ours", client_secret: undefined },
  },
  "resource metadata at a URL that only the challenge names": {
    arrange(vendor) {
      vendor.challenge = `Bearer resource_metadata="${vendor.origin}/elsewhere"`;
      vendor.move(RESOURCE_METADATA, "/elsewhere");
      vendor.pages.set(RESOURCE_METADATA, { json: {} });
    },
  },
  "resource metadata at the path, which comes before the root": {
    arrange: (vendor) => noChallenge(vendor).pages.set("/.well-known/oauth-protected-resource", { json: {} }),
  },
  "resource metadata at the root, for the whole origin": {
    arrange(vendor) {
      noChallenge(vendor).move(RESOURCE_METADATA, "/.well-known/oauth-protected-resource");
      vendor.resource.resource = `${vendor.origin}/`;
    },
    resource: "/",
  },
  "a query in upstream.url": { query: "?team=7" },
  "no resource metadata, as in 2025-03-26": {
    arrange: (vendor) => noChallenge(vendor).pages.delete(RESOURCE_METADATA),
  },
  "an issuer with a path, by RFC 8414, which comes first": {
    arrange(vendor) {
      withTenant(vendor, `${SERVER_METADATA}/t1`);
      vendor.pages.set("/.well-known/openid-configuration/t1", { json: {} });
    },
  },
  "an issuer with a path, by OpenID Connect with the path inserted": {
    arrange(vendor) {
      withTenant(vendor, "/.well-known/openid-configuration/t1");
      vendor.pages.set("/t1/.well-known/openid-configuration", { json: {} });
    },
  },
  "an issuer with a path, by OpenID Connect": {
    arrange: (vendor) => withTenant(vendor, "/t1/.well-known/openid-configuration"),
  },
  "scopes from the resource metadata": {
    arrange: (vendor) => Object.assign(vendor.resource, { scopes_supported: ["a", "b"] }),
    authorize: { scope: "a b", prompt: undefined },
  },
  "scopes from the challenge, and offline_access": {
    arrange(vendor) {
      vendor.challenge += ', scope="c"';
      vendor.resource.scopes_supported = ["a"];
      offer(vendor, { scopes_supported: ["admin", "offline_access"] });
    },
    authorize: { scope: "c offline_access", prompt: "consent" },
  },
  "scopes and parameters from the connector": {
    oauth: { scopes: ["d"], parameters: { prompt: "login", resource: "https://other.example" } },
    arrange(vendor) {
      vendor.challenge += ', scope="c"';
      offer(vendor, { scopes_supported: ["offline_access"] });
    },
    authorize: { scope: "d offline_access", prompt: "login" },
  },
  "no scopes": {
    arrange: (vendor) => offer(vendor, { scopes_supported: ["offline_access"] }),
    authorize: { scope: undefined },
  },
};

const pick = (fields: object, expected: object) =>
  Object.fromEntries(Object.keys(expected).map((key) => [key, fields[key]]));

it.each(Object.entries(VARIANTS))("links, calls and refreshes with %s", async (_name, variant) => {
  const { authorize = {}, token = {}, usesBasic = false } = variant;
  const vendor = await startVendor(variant);
  variant.arrange?.(vendor);
  expect((await link()).text).toContain(LINKED);
  await age("-1 second");
  expect((await call()).outcome).toBe("200");

  const resource = vendor.origin + (variant.resource ?? "/mcp");
  const [asked] = vendor.fieldsAt("/authorize");
  expect(asked).toMatchObject({ resource, redirect_uri: callback, code_challenge_method: "S256" });
  expect(pick(asked, authorize)).toEqual(authorize);
  const requests = vendor.seen.filter(({ path }) => path === "/token");
  expect(requests.map(({ fields }) => fields.grant_type)).toEqual(["authorization_code", "refresh_token"]);
  for (const { fields, headers } of requests) {
    expect(pick(fields, { ...token, resource })).toEqual({ ...token, resource });
    expect("authorization" in headers).toBe(usesBasic);
  }
  expect(vendor.fieldsAt("/register")).toHaveLength(variant.supplied ? 0 : 1);
});

it("finds the metadata of an HTTP+SSE server that opens its stream for anyone", async () => {
  const vendor = await startVendor({ transport: "SSE" });
  vendor.pages.set("/mcp", { isStream: true });
  expect((await link()).text).toContain(LINKED);
  expect(vendor.seen.find(({ path }) => path === "/mcp").headers.accept).toBe("text/event-stream");
});

it("takes a Secret with no client secret for a public client, but only with discover", () => {
  const secretRef = { name: "acme", clientIdKey: "id", clientSecretKey: "secret" };
  const clientOf = (discover: boolean, values: object) =>
    providerClientOf({ discover, secretRef, dialect: "Standard" }, (key) => values[key]);
  expect(clientOf(true, { id: "ours\n" })).toEqual({ clientId: "ours" });
  expect([clientOf(false, { id: "ours" }), clientOf(true, { id: "ours", secret: "" })]).toEqual([undefined, undefined]);
});

it.each<[string, (vendor: ScriptedVendor) => unknown]>([
  [
    "localhost",
    (vendor) =>
      offer(vendor, { authorization_endpoint: `${vendor.origin.replace("127.0.0.1", "localhost")}/authorize` }),
  ],
  ["everything", (vendor) => Object.assign(vendor.resource, { scopes_supported: ["everything"] })],
])("shows the link page again if the vendor has since changed its sign-in to %s", async (shown, change) => {
  const vendor = noChallenge(await startVendor());
  const { visitor } = people[0];
  expect((await visitor.open(company.stack.issuer + LINK_PATH)).text).not.toContain(shown);
  change(vendor);
  const { status, text } = await visitor.press("Continue to Acme");
  expect([status, vendor.clients.size]).toEqual([409, 0]);
  expect(text).toMatch(new RegExp(`has changed.*${shown}`, "s"));
  expect((await visitor.press("Continue to Acme")).url).toContain(shown);
});

const NOT_PUBLIC = "internal.vendor.example is not at a public address";

it.each<[string, (vendor: ScriptedVendor) => unknown, string]>([
  [
    "a resource at another origin",
    (vendor) => Object.assign(vendor.resource, { resource: "https://other.example/mcp" }),
    "is for the resource https://other.example/mcp, which does not match upstream.url",
  ],
  [
    "a resource at another path",
    (vendor) => Object.assign(vendor.resource, { resource: `${vendor.origin}/mc` }),
    "/mc, which does not match upstream.url",
  ],
  [
    "a resource with another query",
    (vendor) => Object.assign(vendor.resource, { resource: `${vendor.url}?team=8` }),
    "/mcp, which does not match upstream.url",
  ],
  [
    "resource metadata with no authorization server",
    (vendor) => Object.assign(vendor.resource, { authorization_servers: [] }),
    "has no valid authorization_servers",
  ],
  [
    "a challenge that names metadata that is not there",
    (vendor) => vendor.pages.delete(RESOURCE_METADATA),
    "as its metadata, and there is none there",
  ],
  [
    "an outage of the resource metadata, which is not taken for 2025-03-26",
    (vendor) => noChallenge(vendor).pages.set(RESOURCE_METADATA, { status: 503 }),
    `${RESOURCE_METADATA} answered 503`,
  ],
  ["no metadata at all", (vendor) => noChallenge(vendor).pages.clear(), "/mcp publishes no OAuth metadata"],
  [
    "another issuer",
    (vendor) => offer(vendor, { issuer: "https://honest.example" }),
    "names another issuer, https://honest.example",
  ],
  ["no PKCE", (vendor) => offer(vendor, { code_challenge_methods_supported: undefined }), "does not offer PKCE"],
  [
    "only plain PKCE",
    (vendor) => offer(vendor, { code_challenge_methods_supported: ["plain"] }),
    "does not offer PKCE",
  ],
  [
    "an authorization endpoint that is a script",
    (vendor) => offer(vendor, { authorization_endpoint: "javascript:alert(1)" }),
    "authorization_endpoint, javascript:alert(1), is not an https URL",
  ],
  [
    "resource metadata at a private address",
    (vendor) => Object.assign(vendor, { challenge: `Bearer resource_metadata="${INTERNAL}/prm"` }),
    NOT_PUBLIC,
  ],
  [
    "an issuer at a private address",
    (vendor) => Object.assign(vendor.resource, { authorization_servers: [INTERNAL] }),
    NOT_PUBLIC,
  ],
  [
    "a registration endpoint at a private address",
    (vendor) => offer(vendor, { registration_endpoint: `${INTERNAL}/register` }),
    NOT_PUBLIC,
  ],
  [
    "a token endpoint at a private address",
    (vendor) => offer(vendor, { token_endpoint: `${INTERNAL}/token` }),
    NOT_PUBLIC,
  ],
  [
    "a private host that refuses the connection",
    (vendor) => offer(vendor, { registration_endpoint: `http://127.0.0.1:${closedPort}/register` }),
    "127.0.0.1 does not accept a connection, or its certificate is not trusted",
  ],
  [
    "no way to register",
    (vendor) => offer(vendor, { registration_endpoint: undefined }),
    "/link/support/tickets/callback, and name its Secret in connector.oauth.secretRef",
  ],
  [
    "a refused registration, whose text stays text",
    (vendor) =>
      vendor.pages.set("/register", {
        status: 400,
        json: { error: "invalid_redirect_uri", error_description: "<script>not\nlisted</script>" },
      }),
    'was refused with 400 invalid_redirect_uri, "<script>not listed</script>"',
  ],
  [
    "an answer from another issuer",
    (vendor) => Object.assign(vendor.extra, { callback: { iss: `${vendor.origin}/` } }),
    "another provider answered",
  ],
  [
    "an answer without the iss that was promised",
    (vendor) => offer(vendor, { authorization_response_iss_parameter_supported: true }),
    "another provider answered",
  ],
  [
    "an error from another issuer",
    (vendor) => Object.assign(vendor.extra, { callback: { code: undefined, error: "server_error", iss: INTERNAL } }),
    "another provider answered",
  ],
  [
    "a person who says no",
    (vendor) => Object.assign(vendor.extra, { callback: { code: undefined, error: "access_denied" } }),
    "Acme answered access_denied",
  ],
])("links nothing after %s, and says why", async (_name, arrange, reason) => {
  const vendor = await startVendor();
  arrange(vendor);
  const { text, html } = await link();
  expect(text).toContain(reason);
  expect(html).not.toContain("<script");
  expect(vendor.fieldsAt("/token")).toEqual([]);
  expect(company.internet.dialled).toEqual([]);
  expect(await company.sql("select from accounts")).toEqual([]);
});

describe("when the vendor names another authorization server", () => {
  const CHANGES: Record<string, (vendor: ScriptedVendor, other: ScriptedVendor) => unknown> = {
    issuer: (vendor, other) => Object.assign(vendor.resource, { authorization_servers: [other.origin] }),
    "token endpoint": (vendor, other) => offer(vendor, { token_endpoint: `${other.origin}/token` }),
  };

  it.each(Object.entries(CHANGES))("a new %s gets no refresh token and no supplied secret", async (_name, change) => {
    const vendor = await startVendor({ supplied: { clientId: "ours", clientSecret: "s3cret" } });
    const other = untilTestEnds().add(await ScriptedVendor.start());
    await link();
    change(vendor, other);
    await age("-1 second");
    expect((await call()).outcome).toBe("200 account_required");
    expect(await lastEvent("account.failed")).toMatchObject({ reason: "issuer_changed" });
    // The link page still shows the old host, so it is shown again first.
    const first = await link();
    const { text } = first.status === 409 ? await link() : first;
    expect(text).toContain(`the client in connector.oauth.secretRef belongs to ${vendor.origin} `);
    expect([...other.fieldsAt("/token"), ...other.fieldsAt("/authorize"), ...refreshesAt(vendor)]).toEqual([]);
  });

  it("registers there, and the person links again", async () => {
    const vendor = await startVendor();
    const other = untilTestEnds().add(await ScriptedVendor.start());
    await link();
    CHANGES.issuer(vendor, other);
    await age("-1 second");
    const { url } = (await call()).json.error.data;
    expect((await begin(0, url)).text).toContain(`You sign in at ${new URL(other.origin).host}`);
    expect((await link(0, url)).text).toContain(LINKED);
    const [[clientId, secret]] = vendor.clients;
    expect(JSON.stringify(other.seen)).not.toMatch(new RegExp(`${clientId}|${secret}`));
    expect(await company.sql("select state from accounts")).toEqual([{ state: "live" }]);
  });

  it("sends a code only to the one that the person signed in at", async () => {
    const vendor = await startVendor();
    const other = untilTestEnds().add(await ScriptedVendor.start());
    const redirect = await begin();
    CHANGES["token endpoint"](vendor, other);
    await begin(1);
    expect((await finish(redirect)).text).toContain(LINKED);
    expect(other.fieldsAt("/token")).toEqual([]);
  });

  it("keeps an account whose issuer is still listed, though no longer first", async () => {
    const vendor = await startVendor();
    await link();
    vendor.resource.authorization_servers = [INTERNAL, vendor.origin];
    await age("-1 second");
    expect((await call()).outcome).toBe("200");
  });
});

it("does not accept at one server's callback an answer that was begun for another", async () => {
  const vendor = await startVendor();
  const other = untilTestEnds().add(await ScriptedVendor.start());
  const connector = { oauth: { discover: true } };
  const url = "http://127.0.0.1:1/other";
  await company.stack.putServer({ ...TICKETS, name: "other", url, upstream: { url: other.url }, connector });
  const { headers } = await fetch((await begin()).url, { redirect: "manual" });
  const { text } = await people[0].visitor.open(headers.get("location").replace("/tickets/", "/other/"));
  expect(text).toContain("Nothing was linked: that attempt has expired");
  expect([...vendor.fieldsAt("/token"), ...other.fieldsAt("/token")]).toEqual([]);
});

describe("an outage", () => {
  it.each<[string, (vendor: ScriptedVendor) => unknown]>([
    ["fails", (vendor) => vendor.pages.set(RESOURCE_METADATA, { status: 500 })],
    [
      "is missing, with another issuer's at the origin",
      (vendor) => {
        noChallenge(vendor).pages.delete(RESOURCE_METADATA);
        vendor.pages.set(SERVER_METADATA, { json: { ...vendor.metadata, issuer: vendor.origin } });
      },
    ],
  ])("does not stop a refresh if the resource metadata %s", async (_name, arrange) => {
    const vendor = await startVendor();
    withTenant(vendor, `${SERVER_METADATA}/t1`);
    await link();
    arrange(vendor);
    await age("-1 second");
    expect((await call()).outcome).toBe("200");
    expect(refreshesAt(vendor)).toHaveLength(1);
  });

  it("of the token endpoint, or a mistake in the supplied client, leaves the account linked", async () => {
    const supplied = { clientId: "ours", clientSecret: "s3cret" };
    const vendor = await startVendor({ supplied });
    await link();
    const retry = async () => {
      await company.sql("update accounts set leased_until = null");
      return (await call()).outcome;
    };
    vendor.pages.set("/token", { status: 502, json: { error: "invalid_grant" } });
    await age("-1 second");
    expect(await retry()).toBe("503 provider_unavailable");
    vendor.pages.delete("/token");
    for (const mistake of [{ clientSecret: "wrong" }, { clientId: "wrong" }]) {
      await configure(vendor, { supplied: { ...supplied, ...mistake } });
      expect(await retry()).toBe("503 provider_unavailable");
    }
    await configure(vendor, { supplied });
    expect(await retry()).toBe("200");
  });
});

describe("a registered client", () => {
  it("is made once across replicas, is stored sealed, and survives a rotation of the master key", async () => {
    const vendor = await startVendor();
    const replica = await company.stack.startReplica(company.variables);
    const origins = [company.stack.issuer, `http://127.0.0.1:${replica.port}`];
    const redirects = await Promise.all(origins.map((origin, person) => begin(person, origin + LINK_PATH)));
    await replica.stop();
    const [[clientId, secret]] = vendor.clients;
    expect(redirects.map(({ url }) => new URL(url).searchParams.get("client_id"))).toEqual([clientId, clientId]);
    expect(vendor.fieldsAt("/register")).toMatchObject([{ redirect_uris: [callback], application_type: "native" }]);
    expect(await dumpDatabase(company.stack.databaseUrl)).not.toContain(secret);

    const sealed = async () =>
      (await company.sql("select sealed_client from vendor_clients order by created_at desc"))[0];
    for (const keys of [
      [`${MASTER_KEY}, rotated`, MASTER_KEY],
      [MASTER_KEY, `${MASTER_KEY}, rotated`],
    ]) {
      const before = await sealed();
      await company.restart({ SCOPEWARD_MASTER_KEY: keys[0], SCOPEWARD_OTHER_MASTER_KEY: keys[1] });
      await eventually(async () => expect(await sealed()).not.toEqual(before));
    }
    await company.restart();
    expect((await link()).text).toContain(LINKED);
    expect(vendor.clients.size).toBe(1);
  });

  it("is made again if the vendor has forgotten it, and its accounts work until their tokens expire", async () => {
    const vendor = await startVendor();
    await link();
    vendor.clients.clear();
    expect((await link(1)).text).toContain(LINKED);
    await age("1 minute");
    expect([(await call()).outcome, (await call(1)).outcome]).toEqual(["200", "200"]);
    await company.sql("update accounts set leased_until = null");
    await age("-1 second");
    expect([(await call()).outcome, (await call(1)).outcome]).toEqual(["200 account_required", "200"]);
    expect(await lastEvent("account.failed")).toMatchObject({ reason: "invalid_client" });
    expect((await link()).text).toContain(LINKED);
    expect(vendor.fieldsAt("/register")).toHaveLength(2);
  });

  it("is made again when its secret expires, and older accounts keep the old one", async () => {
    const vendor = await startVendor();
    vendor.extra.client = { client_secret_expires_at: Math.floor(Date.now() / 1000) };
    await link();
    vendor.extra.client = { client_secret_expires_at: 0 };
    await link(1);
    await age("-1 second");
    expect([(await call()).outcome, (await call(1)).outcome]).toEqual(["200", "200"]);
    expect(refreshesAt(vendor).map(({ client_id }) => client_id)).toEqual([...vendor.clients.keys()]);
  });
});

describe("an access token that the vendor rejects", () => {
  it.each([
    ["before its expiry", 3600, "1 hour"],
    ["and that has no expiry", undefined, null],
  ])("%s is refreshed for the next call", async (_name, expires_in, expiresIn) => {
    const vendor = await startVendor();
    vendor.extra.token = { expires_in };
    await link();
    await age(expiresIn);
    expect([(await call()).outcome, refreshesAt(vendor)]).toEqual(["200", []]);
    vendor.accessTokens.clear();
    const rejected = await call();
    expect([rejected.outcome, rejected.headers["www-authenticate"]]).toEqual(["200 account_rejected", undefined]);
    expect((await call()).outcome).toBe("200");
  });

  it("and that cannot be refreshed is replaced through the link in the refusal", async () => {
    const vendor = await startVendor();
    vendor.extra.token = { expires_in: undefined, refresh_token: undefined };
    await link();
    vendor.accessTokens.clear();
    await link(0, (await call()).json.error.data.url);
    await eventually(async () => expect((await call()).outcome).toBe("200"));
    expect(await company.sql("select from accounts")).toHaveLength(1);
  });
});

it("revokes an unlinked account where it came from, whatever the metadata says now", async () => {
  const vendor = await startVendor();
  await link();
  offer(vendor, { revocation_endpoint: `${vendor.origin}/elsewhere` });
  await people[0].visitor.open(`${company.stack.issuer}/account`);
  await people[0].visitor.press("Unlink");
  await eventually(() => expect(vendor.fieldsAt("/revoke")).toHaveLength(2));
  expect(vendor.fieldsAt("/revoke")[1]).toMatchObject({ token: [...vendor.accessTokens][0] });
  expect(vendor.fieldsAt("/elsewhere")).toEqual([]);
});
