import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { listen } from "@scopeward/core";
import { exportJWK, generateKeyPair } from "jose";
import Provider from "oidc-provider";
import { reservePort } from "./scratch.ts";

const LOGIN = `<!doctype html><html lang="en"><title>Company</title>
<form method="post" action=""><input name="login" aria-label="Login"><button>Log in</button></form>
<form method="post" action=""><button>Cancel</button></form></html>`;
const SECRET = "a secret: with +, % and /";

/** oidc-provider, as a company's identity provider. Its refresh tokens rotate, and reusing one revokes the grant. */
export class IdentityProvider {
  /** Claims by login. Delete an entry to simulate a user who has left the company. */
  readonly accounts = new Map<string, object>();
  readonly authorizeRequests: URLSearchParams[] = [];
  readonly refreshTokens: string[] = [];
  refreshes = 0;
  /** While set, the token endpoint answers with this status and error. */
  fault: [number, string?] | undefined;
  /** While set, the token endpoint handles the request but delays its response. */
  delay: Promise<unknown> | undefined;
  /** The login that a valid access token belongs to. */
  ownerOf!: (token: string) => Promise<string | undefined>;
  issuer = "";
  /** For signing what oidc-provider cannot issue. */
  privateKey!: CryptoKey;
  settings!: Record<string, unknown>;
  readonly #server = createServer();

  static async start(
    name: string,
    ownIssuer: string,
    { refreshTokens = true, claimsInIdToken = false, callback = `/sign-in/${name}/callback` } = {},
  ) {
    const idp = new IdentityProvider();
    const port = await listen(idp.#server, { host: "127.0.0.1", port: await reservePort() }, "a test");
    idp.issuer = `http://127.0.0.1:${port}`;
    idp.settings = { name, displayName: name, issuer: idp.issuer, clientId: "scopeward", clientSecret: SECRET };
    const { privateKey } = await generateKeyPair("RS256", { extractable: true });
    idp.privateKey = privateKey;
    const provider = new Provider(idp.issuer, {
      clients: [
        {
          client_id: "scopeward",
          client_secret: SECRET,
          grant_types: ["authorization_code", "refresh_token"],
          redirect_uris: [ownIssuer + callback],
        },
      ],
      jwks: { keys: [await exportJWK(privateKey)] },
      // Cookies are not separated by port, so each provider needs its own cookie names.
      cookies: { keys: ["key"], names: { session: `${name}-s`, interaction: `${name}-i`, resume: `${name}-r` } },
      claims: {
        email: ["email", "email_verified"],
        profile: ["name", "preferred_username", "hd"],
        groups: ["groups", "realm"],
      },
      conformIdTokenClaims: !claimsInIdToken,
      features: { devInteractions: { enabled: false }, revocation: { enabled: true } },
      findAccount: (_context, sub) =>
        idp.accounts.has(sub) ? { accountId: sub, claims: () => ({ sub, ...idp.accounts.get(sub) }) } : undefined,
      issueRefreshToken: () => refreshTokens,
      expiresWithSession: () => false,
      rotateRefreshToken: true,
      renderError: (context, out) => Object.assign(context, { body: out }),
      ttl: Object.fromEntries(
        ["AccessToken", "IdToken", "RefreshToken", "Grant", "Session", "Interaction"].map((kind) => [kind, 3600]),
      ),
    });
    provider.on("refresh_token.saved", ({ jti }) => idp.refreshTokens.push(jti));
    provider.on("refresh_token.consumed", () => idp.refreshes++);
    provider.use((context, next) => next().then(() => context.path === "/token" && idp.delay));
    idp.ownerOf = async (token) => (await provider.AccessToken.find(token))?.accountId;
    const serve = provider.callback();

    idp.#server.on("request", async (request, response) => {
      const { pathname, searchParams } = new URL(request.url, idp.issuer);
      if (pathname === "/auth") idp.authorizeRequests.push(searchParams);
      if (pathname.startsWith("/token") && idp.fault) {
        const [status, error] = idp.fault;
        return response
          .writeHead(status, { "content-type": "application/json" })
          .end(error ? JSON.stringify({ error }) : "broken");
      }
      if (!pathname.startsWith("/interaction/")) return serve(request, response);
      if (request.method === "GET") return response.writeHead(200, { "content-type": "text/html" }).end(LOGIN);
      const accountId = new URLSearchParams(await text(request)).get("login");
      if (!accountId)
        return provider.interactionFinished(request, response, {
          error: "access_denied",
          error_description: "cancelled",
        });
      const grant = new provider.Grant({ accountId, clientId: "scopeward" });
      grant.addOIDCScope("openid email profile groups offline_access");
      return provider.interactionFinished(request, response, {
        login: { accountId },
        consent: { grantId: await grant.save() },
      });
    });
    return idp;
  }

  addUser(login: string, groups: string[], claims: object = {}): string {
    this.accounts.set(login, { name: login, email: `${login}@example.com`, email_verified: true, groups, ...claims });
    return login;
  }

  async stop(): Promise<void> {
    this.#server.close().closeAllConnections();
  }
}
