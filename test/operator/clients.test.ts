import { createServer } from "node:https";
import { listen } from "@scopeward/core";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { issueCaCertificate, issueServingCertificate } from "../../operator/src/certificates/x509.ts";
import { postForm } from "../harness/calls.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { allow, client, secret, server } from "../harness/manifests.ts";
import { run, SCOPEWARD } from "../harness/process.ts";
import { dumpDatabase, eventually, query, untilFileEnds } from "../harness/scratch.ts";
import { Visitor } from "../harness/visitor.ts";

describe.skipIf(!HAS_KUBERNETES)("an OAuthClient", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  let ns: string;
  beforeAll(async () => {
    cluster = await Installation.start(teardown);
  });
  beforeEach(async () => {
    ns = await cluster.namespace();
    await cluster.api.apply(server(ns, "tools"), allow(ns, "tools", "bot", "read"));
    await cluster.untilAllReady(ns);
  });

  const statusOf = async (client_secret: string, client_id = `bot.${ns}`) =>
    (await cluster.requestToken({ client_id, client_secret })).status;
  const generated = (more: object = {}) =>
    client(ns, "bot", { authentication: { generatedSecret: { name: "bot-oauth", ...more } } });
  const referenced = (more: object = {}) =>
    client(ns, "bot", { authentication: { secretRef: { name: "own", ...more } } });
  const currentSecret = async () => (await cluster.secret(ns, "bot-oauth")).client_secret;
  const tokenOf = async (client_secret: string) =>
    (await cluster.requestToken({ client_id: `bot.${ns}`, client_secret })).json.access_token;
  const isActive = async (token: string, client_secret: string) =>
    (await postForm(`${cluster.issuer}/introspect`, { client_id: `bot.${ns}`, client_secret, token })).json.active;

  async function applyUntilReady(...objects: object[]) {
    await cluster.api.apply(...objects);
    await cluster.until(ns, "oauthclient bot", "True InForce");
  }

  async function backdate(hours: number) {
    const issuedAt = new Date(Date.now() - hours * 3_600_000).toISOString();
    await cluster.api.kubectl(`-n ${ns} annotate --overwrite secret bot-oauth scopeward.dev/issued-at=${issuedAt}`);
  }

  describe("for people", () => {
    const forPeople = (namespace: string, spec: object) =>
      client(namespace, "app", {
        grantTypes: undefined,
        authentication: undefined,
        redirectUris: ["app://cb"],
        ...spec,
      });
    const signInPageOf = async (client_id: string) => {
      const query = new URLSearchParams({
        client_id,
        response_type: "code",
        code_challenge: "c".repeat(43),
        code_challenge_method: "S256",
      });
      return (await new Visitor(cluster.issuer).open(`${cluster.issuer}/authorize?${query}`)).text;
    };

    it("may be public, and is told that trusted does not count in its namespace", async () => {
      await cluster.api.apply(forPeople(ns, { displayName: "Mine", trusted: true }));
      await cluster.until(ns, "oauthclient app", "True TrustIgnored");
      expect(await signInPageOf(`app.${ns}`)).toContain("Mine (not verified) wants");
      expect(await cluster.api.kubectl(`-n ${ns} get secrets -o name`)).toBe("");
    });

    it("has a URL for an id, and is verified, only in an admin namespace, whoever asked first", async () => {
      const spec = { clientId: "https://app.invalid/client.json", trusted: true };
      await cluster.api.apply(forPeople(ns, { ...spec, displayName: "Impostor" }));
      await cluster.until(ns, "oauthclient app", "False AdminNamespaceRequired");
      expect(await query(cluster.databaseUrl, "select from clients where client_id = $1", [spec.clientId])).toEqual([]);
      await cluster.api.apply(forPeople("scopeward", { ...spec, displayName: "Pinned" }));
      await cluster.until("scopeward", "oauthclient app", "True InForce");
      expect(await signInPageOf(spec.clientId)).toContain("Pinned wants");
    });
  });

  describe("with a generated secret", () => {
    it("gets a Secret that it owns, which works as soon as it is Ready", async () => {
      await applyUntilReady(generated());
      const values = await cluster.secret(ns, "bot-oauth");
      expect(values).toEqual({
        client_id: `bot.${ns}`,
        client_secret: expect.stringMatching(/^[\w-]{43}$/),
        issuer: cluster.issuer,
        token_endpoint: `${cluster.issuer}/token`,
      });
      expect(await statusOf(values.client_secret)).toBe(200);
      const [made, owner] = (await cluster.api.get(`-n ${ns} secret/bot-oauth oauthclient/bot`)).items;
      expect(made.metadata.ownerReferences).toMatchObject([
        { kind: "OAuthClient", uid: owner.metadata.uid, controller: true },
      ]);
      expect([made.metadata.finalizers, owner.metadata.finalizers]).toEqual([undefined, undefined]);
      expect((await dumpDatabase(cluster.databaseUrl)) + cluster.operator.stderr.join()).not.toContain(
        values.client_secret,
      );
    });

    it("accepts both secrets during the overlap of a rotation, even after the database is emptied, and then the new alone", async () => {
      await applyUntilReady(generated({ rotateEvery: "720h", overlap: "24h" }));
      const old = await currentSecret();
      const token = await tokenOf(old);
      await backdate(721);
      await expect.poll(currentSecret).not.toBe(old);
      const next = await currentSecret();
      expect([await statusOf(old), await statusOf(next), await isActive(token, next)]).toEqual([200, 200, true]);
      await expect.poll(() => cluster.api.kubectl(`-n ${ns} get events`)).toContain("SecretRotated");

      await query(cluster.databaseUrl, "truncate clients");
      await expect.poll(() => statusOf(old)).toBe(200);
      await backdate(25);
      await expect.poll(() => statusOf(old)).toBe(401);
      expect([await currentSecret(), await statusOf(next)]).toEqual([next, 200]);
    });

    it("rotates on schedule, with no other trigger", async () => {
      await cluster.api.apply(generated({ rotateEvery: "2s" }));
      const seen = new Set();
      await eventually(async () => expect(seen.add(await currentSecret()).size).toBe(3));
      await cluster.api.kubectl(`-n ${ns} delete oauthclient bot`);
    });

    it("gets a new secret, and loses the old one and its tokens, when the Secret is deleted", async () => {
      await applyUntilReady(generated());
      const old = await currentSecret();
      const token = await tokenOf(old);
      await cluster.api.kubectl(`-n ${ns} delete secret bot-oauth`);
      const next = await eventually(currentSecret);
      await expect.poll(() => statusOf(next)).toBe(200);
      expect([await statusOf(old), await isActive(token, next)]).toEqual([401, false]);
    });

    it("has its Secret's other keys restored, and keeps what others add", async () => {
      await applyUntilReady(generated());
      const before = await cluster.secret(ns, "bot-oauth");
      await cluster.api.kubectl([
        "-n",
        ns,
        "patch",
        "secret",
        "bot-oauth",
        "-p",
        '{"stringData":{"issuer":"https://evil.example","note":"mine"}}',
      ]);
      await expect.poll(() => cluster.secret(ns, "bot-oauth")).toEqual({ ...before, note: "mine" });
    });

    it("keeps the secret of a Secret that a backup has restored", async () => {
      await applyUntilReady(generated());
      const kept = await currentSecret();
      await cluster.api.kubectl(`-n ${ns} delete oauthclient bot`);
      await cluster.api.kubectl([
        "-n",
        ns,
        "patch",
        "secret",
        "bot-oauth",
        "--type=merge",
        "-p",
        '{"metadata":{"ownerReferences":null}}',
      ]);
      await applyUntilReady(generated());
      expect(await statusOf(kept)).toBe(200);
    });

    it("inherits nothing from an earlier client of its name, even if the operator missed its deletion", async () => {
      await applyUntilReady(generated());
      const old = await currentSecret();
      const token = await tokenOf(old);
      await cluster.operator.stop();
      await cluster.api.kubectl(`-n ${ns} delete oauthclient bot`);
      await cluster.api.apply(generated());
      await cluster.startOperator();
      await cluster.until(ns, "oauthclient bot", "True InForce");
      expect([await statusOf(old), await isActive(token, await currentSecret())]).toEqual([401, false]);
    });

    it("leaves no Secret behind when it names another", async () => {
      await applyUntilReady(generated());
      await applyUntilReady(generated({ name: "renamed" }));
      expect(await cluster.api.kubectl(`-n ${ns} get secrets -o name`)).toBe("secret/renamed\n");
    });

    it("never writes or uses a Secret that is someone else's", async () => {
      const theirs = { client_secret: "t".repeat(43) };
      await cluster.api.apply(secret(ns, "bot-oauth", theirs), generated());
      await cluster.until(ns, "oauthclient bot", "False SecretConflict");
      expect([await cluster.secret(ns, "bot-oauth"), await statusOf(theirs.client_secret)]).toEqual([theirs, 401]);
      await expect
        .poll(() => cluster.api.kubectl(`-n ${ns} describe oauthclient bot`))
        .toMatch(/Warning +SecretConflict/);
    });
  });

  describe("with a referenced secret", () => {
    it("waits for it, never writes it, and follows its edits", async () => {
      await cluster.api.apply(referenced({ key: "password" }));
      await cluster.until(ns, "oauthclient bot", "False SecretNotFound");
      expect(await cluster.api.kubectl(`-n ${ns} get secrets -o name`)).toBe("");
      await cluster.api.apply(secret(ns, "own", { other: "x" }));
      await cluster.until(ns, "oauthclient bot", "False SecretKeyMissing");
      await applyUntilReady(secret(ns, "own", { password: "first\n" }));
      expect(await statusOf("first")).toBe(200);

      await cluster.api.apply(secret(ns, "own", { password: "second" }));
      await expect.poll(() => statusOf("second")).toBe(200);
      expect(await statusOf("first")).toBe(401);
      const { metadata } = await cluster.api.get(`-n ${ns} secret own --show-managed-fields`);
      expect(metadata.managedFields.map(({ manager }) => manager)).not.toContain("scopeward");

      await cluster.api.kubectl(`-n ${ns} delete secret own`);
      await cluster.until(ns, "oauthclient bot", "False SecretNotFound");
      expect(await statusOf("second")).toBe(401);
    });

    it("accepts the previous value for as long as the overlap", async () => {
      await applyUntilReady(secret(ns, "own", { client_secret: "first" }), referenced({ overlap: "1h" }));
      await cluster.api.apply(secret(ns, "own", { client_secret: "second" }));
      await expect.poll(() => statusOf("second")).toBe(200);
      expect(await statusOf("first")).toBe(200);
      await applyUntilReady(referenced({ overlap: "1s" }));
      await expect.poll(() => statusOf("first")).toBe(401);
      expect(await statusOf("second")).toBe(200);
    });
  });

  it("cannot take the id of another, until that one is gone", async () => {
    await applyUntilReady(client(ns, "bot", { clientId: "shared" }));
    const other = await cluster.namespace();
    await cluster.api.apply(client(other, "bot", { clientId: "shared" }));
    await cluster.api.untilMessage(other, "oauthclient bot", "False ClientIdConflict", `${ns}/bot`);
    expect(await statusOf(await currentSecret(), "shared")).toBe(200);

    await cluster.api.kubectl(`-n ${ns} delete oauthclient bot`);
    await cluster.until(other, "oauthclient bot", "True InForce");
    // It has the id now, but not the grants, which name the other resource.
    const { json } = await cluster.requestToken(await cluster.secret(other, "bot-oauth"), {
      resource: `http://tools-scopeward.${ns}.svc/mcp`,
    });
    expect(json.error).toBe("invalid_scope");
  });

  it("stops working when it is deleted, though a finalizer holds it", async () => {
    const held = generated();
    await applyUntilReady({ ...held, metadata: { ...held.metadata, finalizers: ["example.com/hold"] } });
    await cluster.api.kubectl(`-n ${ns} delete oauthclient bot --wait=false`);
    await expect.poll(async () => statusOf(await currentSecret())).toBe(401);
  });

  it("has `scopeward token` trust the CA in its Secret, and print a refusal as plain text", async () => {
    const authority = await issueCaCertificate(undefined);
    const refusal = JSON.stringify({ error: "invalid_client", error_description: "not \u001b[2Jknown" });
    const issuer = createServer(await issueServingCertificate(authority, "127.0.0.1"), (_, response) =>
      response.end(refusal),
    );
    teardown.defer(() => issuer.close());
    const port = await listen(issuer, { host: "127.0.0.1", port: 0 }, "a test");
    const data = { issuer: `https://127.0.0.1:${port}`, client_id: "a", client_secret: "b", "ca.crt": authority.cert };
    await cluster.api.apply(secret(ns, "private-ca", data));
    const env = { KUBECONFIG: cluster.api.kubeconfig };
    const { stderr } = await run(SCOPEWARD, ["token", "--secret", "private-ca", "-n", ns], { env });
    expect(stderr).toMatch(/^invalid_client: not [^\p{Cc}]*known\n$/u);
  });
});
