import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { FaultyLink } from "../harness/faulty-link.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { allow, client, policy, secret, server } from "../harness/manifests.ts";
import { eventually, scratchFolder, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";

describe.skipIf(!HAS_KUBERNETES)("the conditions Reconciling and Stalled", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  let database: FaultyLink;
  let ns: string;
  beforeAll(async () => {
    cluster = await Installation.start(teardown);
    database = teardown.add(await FaultyLink.to(Number(new URL(cluster.databaseUrl).port)));
    await cluster.operator.stop();
    await cluster.startOperator({ DATABASE_URL: database.rewrite(cluster.databaseUrl) });
    await cluster.untilHealthy();
  });
  beforeEach(async () => {
    ns = await cluster.namespace();
  });

  /** Installs or upgrades a chart of these objects with the real Helm 4, which waits for them with kstatus. */
  function helmWait(objects: object[], timeout = "50s") {
    const chart = scratchFolder(untilTestEnds());
    mkdirSync(join(chart, "templates"));
    writeFileSync(join(chart, "Chart.yaml"), JSON.stringify({ apiVersion: "v2", name: "team", version: "1.0.0" }));
    for (const [index, object] of objects.entries())
      writeFileSync(join(chart, `templates/${index}.yaml`), JSON.stringify(object));
    return cluster.api.try("helm", ["upgrade", "--install", "team", chart, "-n", ns, "--wait", `--timeout=${timeout}`]);
  }

  /** Waits until the resource reads like `Stalled URLConflict` or `Ready InForce`, and checks kstatus's conventions. */
  function until(what: string, expected: string): Promise<void> {
    return eventually(async () => {
      const { metadata, status } = await cluster.api.get(`-n ${ns} ${what}`);
      const all = status.conditions.filter(({ type }) => ["Ready", "Reconciling", "Stalled"].includes(type));
      const [type, reason] = expected.split(" ");
      const { message } = all.find((condition) => condition.type === "Ready");
      const common = { reason, message, observedGeneration: metadata.generation };
      expect(all.toSorted((a, b) => a.type.localeCompare(b.type))).toMatchObject([
        ...(type === "Ready" ? [] : [{ type: "Ready", status: "False", ...common }]),
        { type, status: "True", ...common },
      ]);
      expect(status.observedGeneration).toBe(metadata.generation);
    });
  }

  const eventsOf = async (name: string) =>
    (await cluster.api.get(`-n ${ns} events`)).items
      .filter(({ involvedObject }) => involvedObject.name === name)
      .map(({ type, reason }) => `${type} ${reason}`)
      .sort();
  const withSecretRef = () => client(ns, "bot", { authentication: { secretRef: { name: "own" } } });
  const SUCCEEDED = { code: 0, stdout: expect.stringContaining("STATUS: deployed") };

  it("make Helm fail before its timeout for each kind that needs a person, and succeed after the fix", async () => {
    const url = `https://${ns}.example.com/mcp`;
    const other = await cluster.namespace();
    await cluster.api.apply(server(other, "first", { url }));
    await cluster.untilAllReady(other);
    // With its webhook absent, a policy whose condition does not compile is admitted.
    await cluster.api.kubectl("delete validatingwebhookconfiguration scopeward");
    untilTestEnds().defer(async () => {
      await cluster.applyWebhook("policy-webhook");
      await cluster.untilHealthy();
    });
    const rules = [{ name: "broken", when: "nonsense", action: "Deny" }];
    const broken = policy(ns, "tools", { targetRefs: [{ name: "tools" }], rules });
    await eventually(() => cluster.api.kubectl("create --dry-run=server -f -", [broken]));

    const { code, stderr } = await helmWait([
      server(ns, "tools", { url }),
      client(ns, "bot", { clientId: "https://app.example.com/client.json" }),
      broken,
    ]);
    expect(code).toBe(1);
    for (const failure of [
      `MCPToolServer/${ns}/tools not ready. status: Failed, message: The MCPToolServer ${other}/first already has`,
      `OAuthClient/${ns}/bot not ready. status: Failed, message: A URL can be a client's id only in an admin namespace`,
      `ScopePolicy/${ns}/tools not ready. status: Failed, message: It grants nothing`,
    ])
      expect(stderr).toContain(failure);
    expect(stderr).not.toContain("deadline exceeded");
    await until("mcptoolserver tools", "Stalled URLConflict");
    await until("oauthclient bot", "Stalled AdminNamespaceRequired");
    await until("scopepolicy tools", "Stalled BadCondition");

    const fixed = [server(ns, "tools"), client(ns, "bot"), allow(ns, "tools", "bot", "read")];
    expect(await helmWait(fixed)).toMatchObject(SUCCEEDED);
    for (const what of ["mcptoolserver tools", "oauthclient bot", "scopepolicy tools"])
      await until(what, "Ready InForce");
  });

  it("keep Helm waiting through a Postgres outage", async () => {
    database.cut();
    untilTestEnds().defer(() => database.restore());
    const helm = helmWait([server(ns, "tools"), client(ns, "bot"), allow(ns, "tools", "bot", "read")]);
    for (const what of ["mcptoolserver tools", "oauthclient bot", "scopepolicy tools"])
      await until(what, "Reconciling DatabaseUnavailable");
    database.restore();
    expect(await helm).toMatchObject(SUCCEEDED);
  });

  it("keep Helm waiting for a Secret, its key, a target and its scope, and still cause one Warning Event each", async () => {
    const helm = helmWait([withSecretRef(), allow(ns, "tools", "bot", "read")]);
    await until("oauthclient bot", "Reconciling SecretNotFound");
    await until("scopepolicy tools", "Reconciling TargetNotFound");
    await cluster.api.apply(secret(ns, "own", {}), server(ns, "tools", { scopes: [] }));
    await until("oauthclient bot", "Reconciling SecretKeyMissing");
    await until("scopepolicy tools", "Reconciling UnknownScope");
    await cluster.api.apply(secret(ns, "own", { client_secret: "chosen" }), server(ns, "tools"));
    expect(await helm).toMatchObject(SUCCEEDED);
    await expect
      .poll(() => eventsOf("bot"))
      .toEqual(["Normal InForce", "Warning SecretKeyMissing", "Warning SecretNotFound"]);
  });

  it("make Helm report a resource as in progress, at its timeout, if what is missing never arrives", async () => {
    await helmWait([withSecretRef()], "1ms");
    await until("oauthclient bot", "Reconciling SecretNotFound");
    const { code, stderr } = await helmWait([withSecretRef()], "3s");
    expect(code).toBe(1);
    expect(stderr).toContain("status: InProgress, message: Waiting for the Secret own");
    expect(stderr).toContain("deadline exceeded");
  });

  it("keep Helm waiting while a server and a client are renamed", async () => {
    const authentication = { generatedSecret: { name: "shared" } };
    const named = (name: string) => [
      server(ns, name, { url: `https://${ns}.example.com/mcp` }),
      client(ns, name, { clientId: ns, authentication }),
    ];
    await cluster.api.apply(...named("old"));
    await cluster.untilAllReady(ns);
    const helm = helmWait([...named("new"), allow(ns, "new", "new", "read")]);
    await until("mcptoolserver new", "Reconciling URLConflict");
    await until("oauthclient new", "Reconciling ClientIdConflict");
    await until("scopepolicy new", "Reconciling TargetNotRegistered");
    await cluster.api.kubectl(`-n ${ns} delete mcptoolserver/old oauthclient/old`);
    await until("oauthclient new", "Reconciling SecretConflict");
    // This API server has no garbage collector.
    await cluster.api.kubectl(`-n ${ns} delete secret shared`);
    expect(await helm).toMatchObject(SUCCEEDED);
  });

  it("are Stalled for another namespace's client id and for someone else's Secret, until the cause is gone", async () => {
    const other = await cluster.namespace();
    await cluster.api.apply(client(other, "first", { clientId: ns }), secret(ns, "bot-oauth", { a: "b" }));
    await cluster.untilAllReady(other);
    await cluster.api.apply(client(ns, "bot", { clientId: ns }));
    await until("oauthclient bot", "Stalled ClientIdConflict");
    await cluster.api.kubectl(`-n ${other} delete oauthclient first`);
    await until("oauthclient bot", "Stalled SecretConflict");
    await cluster.api.kubectl(`-n ${ns} delete secret bot-oauth`);
    await until("oauthclient bot", "Ready InForce");
  });

  it("are Reconciling for pods that a rollout may replace", async () => {
    await cluster.api.apply(server(ns, "tools"));
    await cluster.createPod(ns, "tools-0", "tools");
    await cluster.api.apply(server(ns, "tools", { sidecar: { port: 16000 } }));
    await until("mcptoolserver tools", "Reconciling SidecarMismatch");
  });

  it("are absent from a ready server, even if a condition that is not part of Ready is False", async () => {
    await cluster.api.kubectl(`-n ${ns} create -f -`, [
      {
        apiVersion: "networking.k8s.io/v1",
        kind: "NetworkPolicy",
        metadata: { name: "tools-scopeward" },
        spec: { podSelector: {} },
      },
    ]);
    expect(await helmWait([server(ns, "tools")])).toMatchObject(SUCCEEDED);
    await cluster.until(ns, "mcptoolserver tools", "False NetworkPolicyConflict", "Isolated");
    await until("mcptoolserver tools", "Ready InForce");
  });

  it("are removed if another field manager wrote them, as a restore from a backup does", async () => {
    await cluster.api.apply(client(ns, "bot"));
    await until("oauthclient bot", "Ready InForce");
    const restored = ["Stalled", "Reconciling"].map((type) => ({
      op: "add",
      path: "/status/conditions/0",
      value: { type, status: "True", reason: "Restored", message: "", lastTransitionTime: "2026-01-01T00:00:00Z" },
    }));
    await cluster.api.kubectl(
      `-n ${ns} patch oauthclient bot --subresource=status --type=json -p ${JSON.stringify(restored)}`,
    );
    await until("oauthclient bot", "Ready InForce");
  });

  it("are not needed before the operator has seen a resource: Helm waits for observedGeneration", async () => {
    await cluster.operator.stop();
    untilTestEnds().defer(() => cluster.startOperator());
    const { code, stderr } = await helmWait([client(ns, "bot")], "3s");
    expect(code).toBe(1);
    expect(stderr).toContain(
      "status: InProgress, message: OAuthClient generation is 1, but latest observed generation is -1",
    );
  });
});
