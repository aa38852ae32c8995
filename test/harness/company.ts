import type { Teardown } from "@scopeward/core";
import * as oauth from "oauth4webapi";
import { App, CALLBACK, discover, INSECURE } from "./app.ts";
import { FakeInternet } from "./fake-internet.ts";
import { IdentityProvider } from "./identity-provider.ts";
import { query, reservePort } from "./scratch.ts";
import { GRANTS, SCOPES, Stack } from "./stack.ts";
import { Visitor } from "./visitor.ts";

type Variables = Record<string, string>;

export const toGroup = (name: string, ...scopes: string[]) => ({ scopes, subjects: [{ kind: "Group", name }] });
export const toUser = (name: string, ...scopes: string[]) => ({ scopes, subjects: [{ kind: "User", name }] });

export const TICKETS = {
  displayName: "Support tickets",
  contact: "support-leads@example.com",
  scopes: [
    { ...SCOPES[0], description: "Read support tickets" },
    { ...SCOPES[1], description: "Change tickets", permits: ["create and close tickets", "issue refunds"] },
    SCOPES[2],
  ],
  grants: [...GRANTS, toGroup("staff", "tickets:read"), toGroup("support", "tickets:write")],
};

/** All tests send from one address, and much faster than people do. */
const HIGH_RATE_LIMITS = {
  SCOPEWARD_LIMIT_AUTHORIZE: "10000",
  SCOPEWARD_LIMIT_TOKEN_FAILURES: "10000",
  SCOPEWARD_LIMIT_OTHER: "1000000",
};

/** A stack that people sign in to: through the provider `acme`, or as the local users `lee`, in support, and `noor`. */
export class Company {
  stack!: Stack;
  idp!: IdentityProvider;
  internet!: FakeInternet;
  as!: oauth.AuthorizationServer;
  variables!: Variables;
  /** The origins to which a `Visitor` follows redirects. */
  origins!: string[];
  #userCount = 0;

  static async start(
    teardown: Teardown,
    { auth = {} as Variables, isRoomy = true, databaseUrl = undefined as string } = {},
  ) {
    const company = new Company();
    const issuer = `http://127.0.0.1:${await reservePort()}`;
    company.idp = teardown.add(await IdentityProvider.start("acme", issuer));
    company.internet = teardown.add(await FakeInternet.start());
    company.origins = [issuer, company.idp.issuer];
    company.variables = {
      SCOPEWARD_OIDC_PROVIDERS: JSON.stringify([company.idp.settings]),
      SCOPEWARD_LOCAL_USERS: "lee:lee's password:support\nnoor:noor's password",
      ...(isRoomy && HIGH_RATE_LIMITS),
      ...auth,
    };
    company.stack = await Stack.start(teardown, {
      issuer,
      databaseUrl,
      auth: company.variables,
      network: company.internet,
    });
    await company.stack.putServer(TICKETS);
    company.as = await discover(issuer);
    return company;
  }

  async restart(changes: Variables = {}): Promise<void> {
    await this.stack.auth.stop();
    await this.stack.startAuth({ ...this.variables, ...changes });
    this.as = await discover(this.stack.issuer);
  }

  /** Resolves to its origin. */
  async startReplica(changes: Variables = {}): Promise<string> {
    return `http://127.0.0.1:${(await this.stack.startReplica({ ...this.variables, ...changes })).port}`;
  }

  /** Adds a new user to the identity provider, so that no test inherits another's consents. */
  addUser(groups = ["support"], claims: object = {}): string {
    return this.idp.addUser(`person${++this.#userCount}`, groups, claims);
  }

  visitor(): Visitor {
    return new Visitor(...this.origins);
  }

  /** Signs in. The visitor must be on the sign-in page. */
  async signIn(visitor: Visitor, login: string, provider = "acme") {
    if (["lee", "noor"].includes(login))
      return visitor.press("Sign in", { username: login, password: `${login}'s password` });
    const { text } = await visitor.press(`Continue with ${provider}`);
    return text.includes("Log in") ? visitor.press("Log in", { login }) : visitor.screen;
  }

  async signedIn(login = this.addUser(), provider?: string): Promise<Visitor> {
    const visitor = this.visitor();
    await visitor.open(`${this.stack.issuer}/account`);
    await this.signIn(visitor, login, provider);
    return visitor;
  }

  app(clientId: string, redirectUri?: string, authentication?: oauth.ClientAuth): App {
    return new App(this.as, { client_id: clientId }, this.stack.url, redirectUri, authentication);
  }

  async register(
    metadata: object = { client_name: "Test app", redirect_uris: [CALLBACK] },
    redirectUri?: string,
  ): Promise<App> {
    const response = await oauth.dynamicClientRegistrationRequest(this.as, metadata, INSECURE);
    const client = await oauth.processDynamicClientRegistrationResponse(response);
    const authentication = client.client_secret ? oauth.ClientSecretPost(String(client.client_secret)) : oauth.None();
    return new App(this.as, client, this.stack.url, redirectUri ?? client.redirect_uris[0], authentication);
  }

  /** Runs the authorization code flow up to the redirect that carries the code. */
  async consent(app: App, visitor: Visitor, parameters?: Record<string, string | undefined>) {
    const flow = await app.begin(parameters);
    const { status } = await visitor.open(flow.url);
    if (status !== 303) await visitor.press("Allow");
    return { ...flow, callback: visitor.screen.url };
  }

  async connect(app: App, visitor?: Visitor, parameters?: Record<string, string | undefined>) {
    const { finish, callback } = await this.consent(app, visitor ?? (await this.signedIn()), parameters);
    return finish(callback);
  }

  admin(...request: Parameters<Stack["admin"]>) {
    return this.stack.admin(...request);
  }

  sql(text: string, values?: unknown[]) {
    return query(this.stack.databaseUrl, text, values);
  }
}
