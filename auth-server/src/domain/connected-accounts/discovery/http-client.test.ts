import { HostList } from "@scopeward/core/outbound";
import { expect, it, onTestFinished, vi } from "vitest";
import { SsrfSafeClient } from "../../../platform/outbound/ssrf-safe-client.ts";
import type { Connector } from "../../tokens/resources.ts";
import type { CredentialSource } from "../credential-source.ts";
import { previewDigestOf } from "../link-form.ts";
import { DiscoveredClients, type DiscoveredClientsDependencies } from "./discovered-clients.ts";

// Both clients are replaced by a vendor's answers, so no request is sent.

const INNER = "https://db.corp.example";

vi.mock("./stored-client.ts", () => ({
  StoredClient: class {
    read = async (): Promise<undefined> => undefined;
    obtain = (_isUsable: unknown, create: () => unknown): unknown => create();
  },
}));

it.each([
  ["https://vendor.example", "publicHttpClient"],
  ["https://mcp.corp.example", "httpClient"],
])("sends every request that %s leads to with the %s", async (origin, expected) => {
  const log = { info: () => undefined } as unknown as DiscoveredClientsDependencies["log"];
  const pages: Record<string, object> = {
    "/.well-known/oauth-protected-resource/mcp": { resource: origin, authorization_servers: [INNER] },
    "/.well-known/oauth-authorization-server": {
      issuer: INNER,
      authorization_endpoint: `${INNER}/authorize`,
      token_endpoint: `${INNER}/token`,
      registration_endpoint: `${INNER}/register`,
      revocation_endpoint: `${INNER}/revoke`,
      code_challenge_methods_supported: ["S256"],
    },
    "/register": { client_id: "ours" },
    "/token": { access_token: "a" },
    "/revoke": {},
  };
  const sent = new Set<string>();
  const httpClients = {
    httpClient: new SsrfSafeClient({ privateHosts: new HostList(["*.corp.example"]) }, log),
    publicHttpClient: new SsrfSafeClient({}, log),
  };
  for (const [name, client] of Object.entries(httpClients)) {
    onTestFinished(() => client.stop());
    client.send = async (url) => {
      const { pathname } = new URL(url);
      sent.add(`${name} ${pathname}`);
      return { status: 200, json: pages[pathname], cacheControl: "", wwwAuthenticate: "" };
    };
  }
  const deps = { ...httpClients, log, issuer: "https://auth.example" } as DiscoveredClientsDependencies;
  const clients = new DiscoveredClients(deps);
  const connector = { serverRef: "a/b", upstream: { url: `${origin}/mcp`, isSse: false } } as Connector;
  const oauth = { discover: true, dialect: "Standard" } as const;
  const provider = await clients.forLinking(connector, oauth, previewDigestOf(await clients.preview(connector, oauth)));
  const source = provider.source as CredentialSource;
  await provider.revoke(
    await clients.refresh(connector, oauth, { refreshToken: "r", source, isExpiredOrRejected: true }),
  );
  expect([...sent]).toEqual(["/mcp", ...Object.keys(pages)].map((path) => `${expected} ${path}`));
});
