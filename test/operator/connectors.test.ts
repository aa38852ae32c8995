import { beforeAll, describe, expect, it } from "vitest";
import { App, CALLBACK, discover } from "../harness/app.ts";
import { send, toolCall } from "../harness/calls.ts";
import { IdentityProvider } from "../harness/identity-provider.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { client, policy, secret, server } from "../harness/manifests.ts";
import { dumpDatabase, query, reservePort, untilFileEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { Visitor } from "../harness/visitor.ts";

describe.skipIf(!HAS_KUBERNETES)("in a cluster", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  beforeAll(async () => {
    cluster = await Installation.start(teardown);
    await cluster.auth.stop("SIGKILL");
    await cluster.startAuth({
      SCOPEWARD_LOCAL_USERS: "lee:password",
      SCOPEWARD_SERVER_PRIVATE_HOSTS: "127.0.0.1",
      SCOPEWARD_LOG_LEVEL: "debug",
    });
  });

  it("a connector waits for its Secret, gives credentials to its own pod, and leaves no secret in a log or the database", async () => {
    const [ns, upstream] = [await cluster.namespace(), teardown.add(await RecordingUpstream.start())];
    const hub = teardown.add(
      await IdentityProvider.start("hub", cluster.issuer, { callback: `/link/${ns}/tools/callback` }),
    );
    const sidecar = { port: await reservePort(), metricsPort: await reservePort(), logLevel: "debug" };
    const url = `http://127.0.0.1:${sidecar.port}/mcp`;
    const connector = { oauth: { issuer: hub.issuer, scopes: ["openid"], secretRef: { name: "hub" } } };
    await cluster.api.apply(
      server(ns, "tools", { url, sidecar, connector, upstream: { port: upstream.port } }),
      client(ns, "app", { grantTypes: undefined, authentication: undefined, redirectUris: [CALLBACK] }),
      policy(ns, "tools", {
        targetSelector: {},
        grants: [{ scopes: ["read"], subjects: [{ kind: "User", name: "lee" }] }],
      }),
    );
    await cluster.until(ns, "mcptoolserver tools", "False SecretNotFound");
    await cluster.api.apply(secret(ns, "hub", { client_id: "scopeward" }));
    await cluster.until(ns, "mcptoolserver tools", "False SecretNotLabelled");
    await cluster.api.kubectl(`-n ${ns} label secret hub scopeward.dev/connector=true`);
    await cluster.until(ns, "mcptoolserver tools", "False SecretKeyMissing", "ConnectorReady");
    await cluster.api.apply(
      secret(ns, "hub", { client_id: "scopeward", client_secret: `${hub.settings.clientSecret}\n` }),
    );
    const pod = await cluster.runSidecarOf(await cluster.createPod(ns, "tools-0", "tools"));
    await cluster.untilAllReady(ns);

    const [flow, lee] = [
      await new App(await discover(cluster.issuer), { client_id: `app.${ns}` }, url).begin(),
      new Visitor(cluster.issuer, hub.issuer),
    ];
    await lee.open(flow.url);
    await lee.press("Sign in", { username: "lee", password: "password" });
    const token = (await flow.finish((await lee.press("Allow")).url)).access_token;
    const call = () => send(url, { token, body: toolCall("echo") });
    await lee.open((await call()).json.error.data.url);
    await lee.press(/Continue to \S+/.exec(lee.screen.text)[0]);
    await lee.press("Log in", { login: hub.addUser("lee-at-hub", []) });
    expect((await call()).outcome).toBe("200");
    const credential = upstream.seen.at(-1).headers.authorization.slice("Bearer ".length);
    expect(await hub.ownerOf(credential)).toBe("lee-at-hub");

    const dump = await dumpDatabase(cluster.databaseUrl);
    hub.fault = [503];
    await query(cluster.databaseUrl, "update accounts set issued_at = now() - interval '1 hour', expires_at = now()");
    await lee.open(`${cluster.issuer}/account`);
    await lee.press("Save", { label: "work" });
    await expect.poll(async () => (await call()).outcome).toBe("503 provider_unavailable");
    await lee.press("Unlink");
    for (const failure of [/did not refresh/, /did not revoke/]) await cluster.auth.line("stderr", failure);
    hub.fault = undefined;
    await expect.poll(() => query(cluster.databaseUrl, "select from accounts")).toEqual([]);
    const everywhere = [dump, ...[pod, cluster.auth, cluster.operator].map(({ stderr }) => stderr.join())].join();
    for (const one of [credential, hub.refreshTokens.at(-1), hub.settings.clientSecret])
      expect(everywhere).not.toContain(one);
  });

  it("a URL with a parameter is routed by its prefix, and keeps newer servers out of its workspaces", async () => {
    const [ns, other] = [await cluster.namespace(), await cluster.namespace()];
    await cluster.api.apply(server(ns, "app", { url: "https://app.example/mcp/{workspace}", expose: { ingress: {} } }));
    await cluster.until(ns, "mcptoolserver app", "True InForce");
    const { spec } = JSON.parse(await cluster.api.kubectl(`-n ${ns} get ingress app-scopeward -o json`));
    expect(spec.rules[0].http.paths.slice(0, 2)).toMatchObject([
      { path: "/mcp", pathType: "Prefix" },
      { path: "/.well-known/oauth-protected-resource/mcp", pathType: "Prefix" },
    ]);
    await cluster.api.apply(server(other, "squatter", { url: "https://app.example/mcp/acme" }));
    await cluster.until(other, "mcptoolserver squatter", "False URLConflict");
    const beneath = { url: "https://app.example/mcp/acme/{project}/tools", expose: { ingress: {} } };
    await cluster.api.apply(server(other, "beneath", beneath));
    await cluster.api.untilMessage(other, "mcptoolserver beneath", "False RouteConflict", `${ns}/app`, "Exposed");
    expect((await cluster.api.get(`-n ${other} ingress`)).items).toEqual([]);
    await cluster.api.kubectl(`-n ${other} delete mcptoolserver beneath`);
    await cluster.api.kubectl(`-n ${ns} delete mcptoolserver app`);
    await cluster.until(other, "mcptoolserver squatter", "True InForce");
  });
});
