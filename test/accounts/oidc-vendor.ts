import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { InvalidTokenError } from "@modelcontextprotocol/sdk/server/auth/errors.js";
import { requireBearerAuth } from "@modelcontextprotocol/sdk/server/auth/middleware/bearerAuth.js";
import {
  getOAuthProtectedResourceMetadataUrl,
  mcpAuthMetadataRouter,
} from "@modelcontextprotocol/sdk/server/auth/router.js";
import { createMcpExpressApp } from "@modelcontextprotocol/sdk/server/express.js";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { listen } from "@scopeward/core";
import { exportJWK, generateKeyPair } from "jose";
import Provider from "oidc-provider";

const LOOPBACK = { host: "127.0.0.1", port: 0 };
const SCOPE = "notes:read";
const LOGIN = '<form method="post" action=""><input name="login"><button>Log in</button></form>';

/**
 * A vendor whose OAuth we did not write: the official SDK's resource server in front of oidc-provider. Its tool `whoami`
 * names the caller. Refresh tokens rotate, and a token works only if it was issued for this resource.
 */
export class OidcVendor {
  url = "";
  issuer = "";
  provider!: Provider;
  /** The type and the client of each successful token request. */
  readonly grants: { type: string; clientId: string }[] = [];
  /** How it fetches a client ID metadata document. */
  fetchDocument: (url: string) => Promise<Response> = () => Promise.reject(new Error("unreachable"));
  readonly #authServer = createServer();
  readonly #mcpServer = createServer();

  static async start(): Promise<OidcVendor> {
    const vendor = new OidcVendor();
    vendor.issuer = `http://127.0.0.1:${await listen(vendor.#authServer, LOOPBACK, "a test")}`;
    vendor.url = `http://127.0.0.1:${await listen(vendor.#mcpServer, LOOPBACK, "a test")}/mcp`;
    await vendor.#serveOAuth();
    await vendor.#serveMcp();
    return vendor;
  }

  async stop(): Promise<void> {
    for (const server of [this.#authServer, this.#mcpServer]) server.close().closeAllConnections();
  }

  async #serveOAuth(): Promise<void> {
    const { privateKey } = await generateKeyPair("RS256", { extractable: true });
    const provider = new Provider(this.issuer, {
      jwks: { keys: [await exportJWK(privateKey)] },
      cookies: { keys: ["key"] },
      scopes: ["openid", "offline_access", SCOPE],
      features: {
        devInteractions: { enabled: false },
        registration: { enabled: true },
        revocation: { enabled: true },
        clientIdMetadataDocument: { enabled: true, ack: "draft-03" },
        resourceIndicators: { getResourceServerInfo: (_context, audience) => ({ audience, scope: SCOPE }) },
      },
      fetch: (url) => this.fetchDocument(String(url)),
      findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub }) }),
      renderError: (context, out) => Object.assign(context, { body: out }),
      ttl: Object.fromEntries(
        ["AccessToken", "RefreshToken", "Grant", "Session", "Interaction"].map((kind) => [kind, 3600]),
      ),
    });
    provider.on("grant.success", ({ oidc }) =>
      this.grants.push({ type: String(oidc.params.grant_type), clientId: oidc.client.clientId }),
    );
    const serve = provider.callback();
    this.provider = provider;
    this.#authServer.on("request", async (request, response) => {
      if (!request.url.startsWith("/interaction/")) return serve(request, response);
      if (request.method === "GET") return response.writeHead(200, { "content-type": "text/html" }).end(LOGIN);
      const accountId = new URLSearchParams(await text(request)).get("login");
      const { params } = await provider.interactionDetails(request, response);
      const grant = new provider.Grant({ accountId, clientId: String(params.client_id) });
      grant.addOIDCScope(String(params.scope));
      grant.addResourceScope(String(params.resource), SCOPE);
      const result = { login: { accountId }, consent: { grantId: await grant.save() } };
      return provider.interactionFinished(request, response, result);
    });
  }

  async #serveMcp(): Promise<void> {
    const resourceServerUrl = new URL(this.url);
    const oauthMetadata = await (await fetch(`${this.issuer}/.well-known/openid-configuration`)).json();
    const verifyAccessToken = async (token: string) => {
      const found = await this.provider.AccessToken.find(token);
      if (found?.aud !== this.url) throw new InvalidTokenError("The token is not for this server");
      return {
        token,
        clientId: found.clientId,
        scopes: [...found.scopes],
        expiresAt: found.exp,
        extra: { user: found.accountId },
      };
    };
    const authenticate = requireBearerAuth({
      verifier: { verifyAccessToken },
      requiredScopes: [SCOPE],
      resourceMetadataUrl: getOAuthProtectedResourceMetadataUrl(resourceServerUrl),
    });
    const app = createMcpExpressApp();
    app.use(mcpAuthMetadataRouter({ oauthMetadata, resourceServerUrl }));
    app.all("/mcp", authenticate, async (request, response) => {
      if (request.method !== "POST") return void response.sendStatus(405);
      const server = new McpServer({ name: "notes", version: "1" });
      server.registerTool("whoami", {}, ({ authInfo }) => ({
        content: [{ type: "text", text: String(authInfo.extra.user) }],
      }));
      const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: undefined });
      await server.connect(transport);
      await transport.handleRequest(request, response, request.body);
    });
    this.#mcpServer.on("request", app);
  }
}
