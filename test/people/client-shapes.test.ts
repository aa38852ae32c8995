import { exportJWK, generateKeyPair } from "jose";
import * as oauth from "oauth4webapi";
import { beforeAll, expect, it } from "vitest";
import { App } from "../harness/app.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { Process, ROOT } from "../harness/process.ts";
import { reservePort, untilFileEnds } from "../harness/scratch.ts";
import type { Visitor } from "../harness/visitor.ts";

// The requests of real clients, taken from public bug reports.

const teardown = untilFileEnds();
let company: Company;
let visitor: Visitor;
let signed: oauth.ClientAuth;

const PUBLIC = {
  grant_types: ["authorization_code", "refresh_token"],
  response_types: ["code"],
  token_endpoint_auth_method: "none",
};
const CLAUDE_CALLBACK = "https://claude.ai/api/mcp/auth_callback";
const CLAUDE = { ...PUBLIC, client_name: "claudeai", scope: "claudeai", redirect_uris: [CLAUDE_CALLBACK] };
const VS_CODE = {
  ...PUBLIC,
  client_name: "Visual Studio Code",
  client_uri: "https://code.visualstudio.com",
  grant_types: [...PUBLIC.grant_types, "urn:ietf:params:oauth:grant-type:device_code"],
  redirect_uris: [
    "https://insiders.vscode.dev/redirect",
    "https://vscode.dev/redirect",
    "http://localhost/",
    "http://127.0.0.1/",
    "http://localhost:33418/",
    "http://127.0.0.1:33418/",
  ],
  scope: "read:data",
  application_type: "native",
};
const CURSOR = {
  ...PUBLIC,
  application_type: "web",
  redirect_uris: [
    "cursor://anysphere.cursor-mcp/oauth/callback",
    "https://www.cursor.com/agents/mcp/oauth/callback",
    "http://localhost:8787/callback",
  ],
};
const CHATGPT = {
  ...PUBLIC,
  client_id: "https://chatgpt.com/oauth/client.json",
  client_uri: "https://chatgpt.com/",
  client_name: "ChatGPT",
  redirect_uris: ["https://chatgpt.com/connector_platform_oauth_redirect"],
  token_endpoint_auth_method: "private_key_jwt",
  token_endpoint_auth_methods_supported: ["none", "private_key_jwt"],
  token_endpoint_auth_signing_alg: "RS256",
  jwks_uri: "https://chatgpt.com/oauth/jwks.json",
};
const connector = (id: string, changes: object) => ({
  ...CHATGPT,
  client_id: `https://chatgpt.com/oauth/${id}/client.json`,
  redirect_uris: [`https://chatgpt.com/connector/oauth/${id}`],
  ...changes,
});

beforeAll(async () => {
  company = await Company.start(teardown);
  await company.stack.startSidecar();
  visitor = await company.signedIn();
  const { privateKey, publicKey } = await generateKeyPair("RS256");
  company.internet.pages.set(CHATGPT.jwks_uri, { keys: [{ ...(await exportJWK(publicKey)), kid: "one" }] });
  signed = oauth.PrivateKeyJwt({ key: privateKey, kid: "one" });
});

async function completes(app: App, parameters?: Record<string, string | undefined>) {
  const { refresh_token } = await company.connect(app, visitor, parameters);
  expect(await company.stack.call((await app.refresh(refresh_token)).access_token, "close_ticket")).toBe("200");
}

it.each([
  ["claude.ai", CLAUDE],
  ["claude.ai with a secret", { ...CLAUDE, token_endpoint_auth_method: "client_secret_post" }],
  ["VS Code", VS_CODE],
  ["Cursor", CURSOR],
  ["LM Studio", { client_name: "test", redirect_uris: ["http://localhost:1234/callback"] }],
])("%s registers, and completes a flow at each of its URIs", async (_name, metadata) => {
  const { client, authentication } = await company.register(metadata);
  expect(client).toMatchObject({
    redirect_uris: metadata.redirect_uris,
    grant_types: metadata.grant_types ?? PUBLIC.grant_types,
    response_types: ["code"],
  });
  expect(Object.values(client).filter((value) => value === null || value === "")).toEqual([]);
  for (const uri of metadata.redirect_uris)
    await completes(company.app(client.client_id, uri, authentication), {
      scope: "scope" in metadata ? metadata.scope : undefined,
    });
});

it.each([
  [
    "Claude Code",
    {
      ...PUBLIC,
      client_id: "https://claude.ai/oauth/claude-code-client-metadata",
      client_name: "Claude Code",
      redirect_uris: ["http://localhost/callback", "http://127.0.0.1/callback"],
    },
    "http://localhost:54545/callback",
    false,
  ],
  [
    "claude.ai",
    {
      ...PUBLIC,
      client_id: "https://claude.ai/oauth/mcp-oauth-client-metadata",
      client_name: "Claude",
      client_uri: "https://claude.ai",
      redirect_uris: [CLAUDE_CALLBACK],
      grant_types: [...PUBLIC.grant_types, "urn:ietf:params:oauth:grant-type:jwt-bearer"],
    },
    undefined,
    false,
  ],
  [
    "VS Code",
    { ...VS_CODE, client_id: "https://vscode.dev/oauth/client-metadata.json" },
    "http://127.0.0.1:40001/",
    false,
  ],
  ["ChatGPT with an assertion", CHATGPT, undefined, true],
  ["ChatGPT as a public client", CHATGPT, undefined, false],
  ["ChatGPT with only the plural field", connector("a", { token_endpoint_auth_method: undefined }), undefined, true],
  [
    "ChatGPT with only the singular field",
    connector("b", { token_endpoint_auth_methods_supported: undefined }),
    undefined,
    true,
  ],
])("%s completes a flow by its metadata document", async (_name, document, uri, signs) => {
  company.internet.pages.set(document.client_id, document);
  await completes(company.app(document.client_id, uri ?? document.redirect_uris[0], signs ? signed : undefined), {
    ui_locales: "en-US",
  });
});

it("Codex completes a flow, and refreshes with no resource", async () => {
  const { client } = await company.register({
    ...PUBLIC,
    scope: "tickets:read",
    redirect_uris: ["http://127.0.0.1:50001/callback/Ab_9"],
  });
  await completes(company.app(client.client_id, "http://127.0.0.1:50002/callback/Ab_9"), {
    scope: "tickets:read tickets:write offline_access",
  });
});

it("a grant type that was dropped at registration cannot be used", async () => {
  const app = await company.register({
    ...VS_CODE,
    grant_types: [...VS_CODE.grant_types, "password", "client_credentials"],
  });
  expect((await app.post({ grant_type: "password" })).outcome).toMatch(/^400 unsupported_grant_type/);
  expect((await app.post({ grant_type: "client_credentials" })).outcome).toMatch(/^400 unauthorized_client/);
});

it("a secret works by Basic or in the body, whichever was registered", async () => {
  for (const [registered, used] of [
    ["client_secret_post", oauth.ClientSecretBasic],
    ["client_secret_basic", oauth.ClientSecretPost],
  ] as const) {
    const { client } = await company.register({ ...CLAUDE, token_endpoint_auth_method: registered });
    await completes(company.app(client.client_id, CLAUDE_CALLBACK, used(String(client.client_secret))));
  }
});

it("the MCP conformance suite's authorization scenarios pass", async () => {
  const port = await reservePort();
  const { client } = await company.register({ ...PUBLIC, redirect_uris: [`http://127.0.0.1:${port}/callback`] });
  const { issuer, url } = company.stack;
  const suite = new Process(`${ROOT}/test/node_modules/.bin/conformance`, [
    "authorization",
    ...["--url", issuer, "--client-id", client.client_id, "--resource", url, "--port", String(port)],
  ]);
  teardown.defer(() => suite.stop());
  await visitor.open((await suite.line("stdout", /^http.*\/authorize\?/)).trim());
  await fetch((await visitor.press("Allow")).url);
  expect(await suite.ended).toBe(0);
  const summary = suite.stdout.join("\n");
  expect(summary).toMatch(/authorization-server-metadata-endpoint: [1-9]\d* passed, 0 failed/);
  expect(summary).toMatch(/authorization-code-grant: [1-9]\d* passed, 0 failed/);
});

it.each(["", "/", "/mcp"])(
  "the Inspector, with a bare origin for a resource and no state, reaches a server at '%s'",
  async (path) => {
    const origin = `http://localhost:${new URL(company.stack.url).port}`;
    await company.stack.enforce({ ...TICKETS, url: origin + path });
    company.stack.url = `http://127.0.0.1:${new URL(origin).port}${path}`;
    const { client } = await company.register({ redirect_uris: ["http://localhost:6274/oauth/callback"] });
    await completes(new App(company.as, client, `${origin}/`, client.redirect_uris[0]), {
      scope: "openid",
      state: undefined,
    });
  },
);
