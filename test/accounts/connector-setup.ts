import type { Teardown } from "@scopeward/core";
import { expect } from "vitest";
import { rpc, send } from "../harness/calls.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { IdentityProvider } from "../harness/identity-provider.ts";
import { eventually } from "../harness/scratch.ts";
import type { Stack } from "../harness/stack.ts";

export const LINK_PATH = "/link/support/tickets";

/** A company whose server calls a third party, oidc-provider, for each person. */
export async function startConnected(teardown: Teardown, sidecar = { SCOPEWARD_APPROVAL_WAIT: "5s" }) {
  const company = await Company.start(teardown, { auth: { SCOPEWARD_SERVER_PRIVATE_HOSTS: "127.0.0.1" } });
  const { stack } = company;
  const hub = teardown.add(await IdentityProvider.start("hub", stack.issuer, { callback: `${LINK_PATH}/callback` }));
  company.origins.push(hub.issuer);
  stack.providerClient = { clientId: String(hub.settings.clientId), clientSecret: String(hub.settings.clientSecret) };
  const oauth = {
    issuer: hub.issuer,
    scopes: ["openid", "email"],
    parameters: { prompt: "login" },
    secretRef: { name: "hub" },
  };
  const spec = { ...TICKETS, connector: { displayName: "Hub", oauth } };
  await stack.putServer(spec);
  await stack.startSidecar(sidecar);
  const app = await company.register();
  let userCount = 0;

  async function employee() {
    const login = company.addUser();
    const visitor = await company.signedIn(login);
    const token = (await company.connect(app, visitor)).access_token;
    const call = (args: object = {}, url = stack.url, name = "get_ticket") =>
      send(url, { token, body: rpc("tools/call", { name, arguments: args }) });
    const accounts = async () =>
      JSON.parse((await visitor.open(`${stack.issuer}/v1/account/accounts`)).html).connectors[0].accounts;
    /** Links an account, and returns its login at the provider. */
    async function link(label = "", at = hub.addUser(`hub${++userCount}`, [])) {
      const { html } = await visitor.open(stack.issuer + LINK_PATH);
      const button = /<button class="primary block">(.*?)<\/button>/s.exec(html)[1];
      const { action, body } = visitor.formOf(button.replace(/<\/?bdi>/g, ""));
      body.set("label", label);
      await visitor.open(action, { method: "POST", body });
      await visitor.press("Log in", { login: at });
      // If another user is signed in at the provider, it signs them out with a form that a script would normally submit.
      if (visitor.screen.text.includes("Continue")) await visitor.press("Continue");
      return at;
    }
    return { login, visitor, token, call, link, accounts };
  }
  /** Ignores the sidecar's own tools/list requests, which can arrive at any time. */
  const lastCredential = () =>
    stack.upstream.seen
      .findLast(({ headers }) => headers["x-scopeward-subject"] !== "sidecar")
      ?.headers.authorization?.replace("Bearer ", "");
  const age = (expiresIn: string) => ageAccounts(company, expiresIn);
  return {
    company,
    stack,
    hub,
    spec,
    app,
    employee,
    lastCredential,
    age,
    untilFeedIsRead: (...urls: string[]) => untilFeedIsRead(stack, ...urls),
  };
}

/** Simulates the passing of time, and makes the sidecars drop their cached credentials. */
export function ageAccounts(company: Company, expiresIn: string | null) {
  return company.sql(
    `with aged as (update accounts set issued_at = now() - interval '1 hour', expires_at = now() + $1::interval, edition = gen_random_uuid() from accounts old where old.id = accounts.id returning old.edition)
      insert into revocations (id, expires_at) select edition, now() + interval '1 hour' from aged`,
    [expiresIn],
  );
}

/** Waits until a new revocation, and therefore every earlier one, has reached the sidecars. */
export async function untilFeedIsRead(stack: Stack, ...urls: string[]) {
  const token = await stack.token("reader");
  await stack.post("/revoke", "reader", { token });
  for (const url of urls.length > 0 ? urls : [stack.url])
    await eventually(async () =>
      expect((await send(url, { token, body: rpc("tools/call", { name: "purge" }) })).outcome).toBe(
        "401 token_revoked",
      ),
    );
}
