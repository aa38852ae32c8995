import { hash, randomUUID } from "node:crypto";
import { createServer, type IncomingHttpHeaders } from "node:http";
import { text } from "node:stream/consumers";
import { listen } from "@scopeward/core";

export const RESOURCE_METADATA = "/.well-known/oauth-protected-resource/mcp";
export const SERVER_METADATA = "/.well-known/oauth-authorization-server";

export interface Seen {
  path: string;
  headers: IncomingHttpHeaders;
  /** The query, the form or the JSON body. */
  fields: Record<string, unknown>;
}

interface Reply {
  status?: number;
  headers?: Record<string, string>;
  json?: unknown;
  /** The body never ends. */
  isStream?: true;
}

/** A remote MCP server and its authorization server, at one origin. A test changes what they publish and answer. */
export class ScriptedVendor {
  origin = "";
  url = "";
  challenge = "";
  resource: Record<string, unknown> = {};
  metadata: Record<string, unknown> = {};
  /** By path. These take the place of the standard answers. */
  readonly pages = new Map<string, Reply>();
  /** Added to each registration response, token response and authorization response. Undefined removes a field. */
  readonly extra: Record<"client" | "token" | "callback", object> = { client: {}, token: {}, callback: {} };
  /** The secret of each client that it knows, by id. */
  readonly clients = new Map<string, string | undefined>();
  readonly accessTokens = new Set<string>();
  readonly seen: Seen[] = [];
  /** The PKCE challenge of each code, and the client of each refresh token. */
  readonly #grants = new Map<string, string>();
  readonly #server = createServer();

  static async start(): Promise<ScriptedVendor> {
    const vendor = new ScriptedVendor();
    const origin = `http://127.0.0.1:${await listen(vendor.#server, { host: "127.0.0.1", port: 0 }, "a test")}`;
    vendor.origin = origin;
    vendor.url = `${origin}/mcp`;
    vendor.challenge = `Bearer resource_metadata="${origin}${RESOURCE_METADATA}"`;
    vendor.resource = { resource: vendor.url, authorization_servers: [origin] };
    vendor.metadata = {
      issuer: origin,
      authorization_endpoint: `${origin}/authorize`,
      token_endpoint: `${origin}/token`,
      registration_endpoint: `${origin}/register`,
      revocation_endpoint: `${origin}/revoke`,
      code_challenge_methods_supported: ["S256"],
      token_endpoint_auth_methods_supported: ["client_secret_post"],
    };
    vendor.pages.set(RESOURCE_METADATA, { json: vendor.resource }).set(SERVER_METADATA, { json: vendor.metadata });
    vendor.#server.on("request", async (request, response) => {
      const { pathname: path, search } = new URL(request.url, origin);
      const body = await text(request);
      const fields = body.startsWith("{") ? JSON.parse(body) : Object.fromEntries(new URLSearchParams(body || search));
      const seen = { path, headers: request.headers, fields };
      vendor.seen.push(seen);
      const { status = 200, headers, json, isStream } = vendor.pages.get(path) ?? vendor.#answer(seen);
      response.writeHead(status, { "content-type": "application/json", ...headers });
      if (isStream) response.flushHeaders();
      else response.end(JSON.stringify(json));
    });
    return vendor;
  }

  move(from: string, to: string): void {
    this.pages.set(to, this.pages.get(from)).delete(from);
  }

  fieldsAt(path: string): Seen["fields"][] {
    return this.seen.filter((one) => one.path === path).map(({ fields }) => fields);
  }

  async stop(): Promise<void> {
    this.#server.close().closeAllConnections();
  }

  #answer(seen: Seen): Reply {
    if (seen.path === "/mcp") return this.#mcp(seen);
    if (seen.path === "/register") return this.#register(seen);
    if (seen.path === "/authorize") return this.#authorize(seen);
    if (seen.path === "/token") return this.#token(seen);
    return { status: seen.path === "/revoke" ? 200 : 404 };
  }

  #mcp({ headers, fields }: Seen): Reply {
    if (!this.accessTokens.has(headers.authorization?.replace("Bearer ", "")))
      return { status: 401, headers: { "www-authenticate": this.challenge } };
    return { json: { jsonrpc: "2.0", id: fields.id, result: { content: [] } } };
  }

  #register({ fields }: Seen): Reply {
    const secret = fields.token_endpoint_auth_method === "none" ? undefined : randomUUID();
    const json = { ...fields, client_id: randomUUID(), client_secret: secret, ...this.extra.client };
    this.clients.set(json.client_id, json.client_secret);
    return { status: 201, json };
  }

  #authorize({ fields }: Seen): Reply {
    if (!this.clients.has(String(fields.client_id))) return { status: 400, json: { error: "invalid_client" } };
    const answer = { code: randomUUID(), state: String(fields.state), ...this.extra.callback };
    this.#grants.set(answer.code, String(fields.code_challenge));
    const query = new URLSearchParams(Object.entries(answer).filter(([, value]) => value !== undefined));
    return { status: 303, headers: { location: `${fields.redirect_uri}?${query}` } };
  }

  #token({ headers, fields }: Seen): Reply {
    const basic = headers.authorization && atob(headers.authorization.replace("Basic ", "")).split(":");
    const [id, secret] = (basic || [fields.client_id, fields.client_secret]) as string[];
    if (!this.clients.has(id) || this.clients.get(id) !== secret)
      return { status: 401, json: { error: "invalid_client" } };
    const grant = String(fields.code ?? fields.refresh_token);
    const proof = fields.code ? hash("sha256", String(fields.code_verifier), "base64url") : id;
    if (this.#grants.get(grant) !== proof) return { status: 400, json: { error: "invalid_grant" } };
    const json = { access_token: randomUUID(), refresh_token: randomUUID(), expires_in: 3600, ...this.extra.token };
    this.#grants.set(json.refresh_token, id).delete(grant);
    this.accessTokens.add(json.access_token);
    return { json: { token_type: "Bearer", ...json } };
  }
}
