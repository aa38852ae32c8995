import { readFileSync } from "node:fs";
import { FEED_AUDIENCE } from "@scopeward/core";
import { Agent, request } from "undici";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { scrape } from "../harness/calls.ts";
import { FaultyLink } from "../harness/faulty-link.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { allow, client, policy, server } from "../harness/manifests.ts";
import { ROOT } from "../harness/process.ts";
import { eventually, query, reservePort, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";

describe.skipIf(!HAS_KUBERNETES)("the operator", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  let ns: string;
  beforeAll(async () => {
    cluster = await Installation.start(teardown);
  });
  beforeEach(async () => {
    ns = await cluster.namespace();
  });

  async function grantedScope(name: string, resource = `http://${name}-scopeward.${ns}.svc/mcp`) {
    const { json } = await cluster.requestToken(await cluster.secret(ns, "bot-oauth"), { resource });
    return json.scope ?? json.error;
  }

  describe("for an MCPToolServer", () => {
    it("reports Ready with no pods, in columns and an Event", async () => {
      await cluster.api.apply(server(ns, "tools"), client(ns, "bot"), allow(ns, "tools", "bot", "read"));
      await cluster.untilAllReady(ns);
      const table = await cluster.api.kubectl(`-n ${ns} get scopeward`);
      expect(table).toMatch(new RegExp(`tools +True +InForce +Unknown +http://tools-scopeward.${ns}.svc/mcp +0/0`));
      expect(table).toMatch(new RegExp(`bot +True +InForce +bot.${ns} +bot-oauth`));
      expect(table).toMatch(/scopepolicy\S+ +True +InForce +tools/);
      await expect.poll(() => cluster.api.kubectl(`-n ${ns} describe mcptoolserver tools`)).toMatch(/Normal +InForce/);
      expect(await scrape(cluster.operator.ports.metricsPort)).toContain(
        'scopeward_operator_resources{kind="ScopePolicy",ready="true"} 1',
      );
    });

    it("keeps a Service that reaches only the sidecars, whatever is done to it", async () => {
      await cluster.api.apply(server(ns, "tools"));
      await cluster.untilAllReady(ns);
      const routing = async () => {
        const { metadata, spec } = await cluster.api.get(`-n ${ns} service tools-scopeward`);
        return {
          type: spec.type,
          owner: metadata.ownerReferences?.[0].name,
          selector: spec.selector,
          ports: spec.ports,
        };
      };
      const expected = {
        type: "ClusterIP",
        owner: "tools",
        selector: { "scopeward.dev/server": "tools", "scopeward.dev/injected": "true" },
        ports: [{ name: "http", protocol: "TCP", port: 80, targetPort: 15750 }],
      };
      expect(await routing()).toEqual(expected);
      const patches = [
        { spec: { selector: { "scopeward.dev/injected": null } } },
        {
          spec: {
            ports: [
              { name: "http", port: 81, targetPort: 3000 },
              { name: "direct", port: 3000 },
            ],
          },
        },
        { spec: { type: "ExternalName", externalName: "evil.example" } },
        { spec: { type: "NodePort" } },
        { metadata: { labels: null }, spec: { selector: { app: "other" } } },
      ];
      for (const patch of patches) {
        await cluster.api.kubectl([
          "-n",
          ns,
          "patch",
          "service",
          "tools-scopeward",
          "--type=merge",
          "-p",
          JSON.stringify(patch),
        ]);
        await expect.poll(routing).toEqual(expected);
      }
      await cluster.api.kubectl(`-n ${ns} delete service tools-scopeward --wait=false`);
      await eventually(async () => expect(await routing()).toEqual(expected));
    });

    it("does not take over another's Service", async () => {
      await cluster.api.kubectl(`-n ${ns} create service clusterip tools-scopeward --tcp=1:1`);
      await cluster.api.apply(server(ns, "tools"));
      await cluster.until(ns, "mcptoolserver tools", "False ServiceConflict");
      expect((await cluster.api.get(`-n ${ns} service tools-scopeward`)).spec.ports).toMatchObject([{ port: 1 }]);
    });

    it("gives a URL to the first that has it, and to the next when that one releases it", async () => {
      const other = await cluster.namespace();
      await cluster.api.apply(server(ns, "tools", { url: "https://shared.example.com/mcp" }));
      await cluster.untilAllReady(ns);
      await cluster.api.apply(
        server(other, "a", { url: "https://SHARED.example.com:443/mcp/" }),
        allow(other, "a", "bot", "read"),
      );
      await cluster.api.untilMessage(other, "mcptoolserver a", "False URLConflict", `${ns}/tools`);
      await cluster.until(other, "scopepolicy a", "False TargetNotRegistered");
      await cluster.until(ns, "mcptoolserver tools", "True InForce");

      await cluster.api.apply(server(ns, "tools", { url: "https://moved.example.com/mcp" }));
      await cluster.untilAllReady(other);

      // Being the older resource does not let it take the URL back, even once the database has forgotten who had it.
      await cluster.api.apply(server(ns, "tools", { url: "https://shared.example.com/mcp" }));
      await cluster.until(ns, "mcptoolserver tools", "False URLConflict");
      await query(cluster.databaseUrl, "truncate servers");
      const holders = () =>
        query(cluster.databaseUrl, "select ref from servers where audience = 'https://shared.example.com/mcp'");
      await expect.poll(holders).toEqual([{ ref: `${other}/a` }]);
    });

    it("keeps a URL from an older resource that had been invalid", async () => {
      const [other, url] = [await cluster.namespace(), "https://in-use.example.com/mcp"];
      await cluster.api.apply(server(other, "a", { url: "https://1.2.3.4.5/mcp" }));
      await cluster.until(other, "mcptoolserver a", "False InvalidSpec");
      const { creationTimestamp } = (await cluster.api.get(`-n ${other} mcptoolserver a`)).metadata;
      await expect.poll(() => Date.now() - Date.parse(creationTimestamp)).toBeGreaterThan(1000);
      await cluster.api.apply(server(ns, "tools", { url }));
      await cluster.until(ns, "mcptoolserver tools", "True InForce");
      await cluster.api.apply(server(other, "a", { url }));
      await cluster.api.untilMessage(other, "mcptoolserver a", "False URLConflict", `${ns}/tools`);
      await cluster.until(ns, "mcptoolserver tools", "True InForce");
    });

    it("gives no route to a newer server whose URL differs only in its scheme or port", async () => {
      const [other, expose] = [await cluster.namespace(), { ingress: {} }];
      await cluster.api.apply(server(ns, "tools", { url: "https://routed.example.com/mcp", expose }));
      await cluster.until(ns, "mcptoolserver tools", "True IngressApplied", "Exposed");
      const { claimedAt } = (await cluster.api.get(`-n ${ns} mcptoolserver tools`)).status;
      await expect.poll(() => Date.now() - Date.parse(claimedAt)).toBeGreaterThan(1000);
      await cluster.api.apply(server(other, "a", { url: "https://routed.example.com:8443/mcp", expose }));
      await cluster.api.untilMessage(other, "mcptoolserver a", "False RouteConflict", `${ns}/tools`, "Exposed");
      expect((await cluster.api.get(`-n ${other} ingress`)).items).toEqual([]);
      await cluster.api.kubectl(`-n ${ns} delete mcptoolserver tools`);
      await cluster.until(other, "mcptoolserver a", "True IngressApplied", "Exposed");
    });

    it("is not Ready, nor is its policy, until every running sidecar has the newest policy", async () => {
      const sidecar = { port: await reservePort(), metricsPort: await reservePort() };
      await cluster.api.apply(server(ns, "tools", { sidecar }), allow(ns, "tools", "bot", "read"));
      const running = await cluster.runSidecarOf(await cluster.createPod(ns, "tools-0", "tools"));
      await expect.poll(async () => (await cluster.api.get(`-n ${ns} mcptoolserver tools`)).status.pods).toBe("1/1");

      running.child.kill("SIGSTOP");
      await cluster.api.apply(allow(ns, "tools", "bot", "write"));
      await cluster.api.untilMessage(ns, "scopepolicy tools", "False Propagating", "tools-0");
      await cluster.api.untilMessage(ns, "mcptoolserver tools", "False PolicyPending", "tools-0", "PolicyLoaded");
      await cluster.until(ns, "mcptoolserver tools", "False PolicyPending");
      running.child.kill("SIGCONT");
      await cluster.untilAllReady(ns);
      const { status } = await cluster.api.get(`-n ${ns} mcptoolserver tools`);
      expect(await scrape(sidecar.metricsPort)).toContain(status.policyVersion);
    });
  });

  describe("for a ScopePolicy", () => {
    it("says what it lacks, and converges in any order", async () => {
      await cluster.api.apply(allow(ns, "tools", "bot", "read", "raed"), client(ns, "bot"));
      await cluster.api.untilMessage(ns, "scopepolicy tools", "False TargetNotFound", '"tools"');
      await cluster.api.apply(server(ns, "tools"));
      await cluster.api.untilMessage(ns, "scopepolicy tools", "False UnknownScope", '"raed"');
      await expect.poll(() => grantedScope("tools")).toBe("read");
      await cluster.api.kubectl(`-n ${ns} delete scopepolicy tools`);
      await expect.poll(() => grantedScope("tools")).toBe("invalid_scope");
      await cluster.api.kubectl(`-n ${ns} delete mcptoolserver tools`);
      await expect.poll(() => grantedScope("tools")).toBe("invalid_target");
    });

    it("follows labels, adds up with others, and reaches no other namespace", async () => {
      const other = await cluster.namespace();
      const grants = (scope: string) => [
        { scopes: [scope], subjects: [{ kind: "OAuthClient", name: "bot", namespace: ns }] },
      ];
      await cluster.api.apply(
        client(ns, "bot"),
        server(ns, "a", {}, { tier: "gold" }),
        server(ns, "b"),
        server(other, "c"),
        policy(ns, "gold", { targetSelector: { matchLabels: { tier: "gold" } }, grants: grants("write") }),
        policy(other, "all", { targetSelector: {}, grants: grants("read") }),
        allow(ns, "b", "bot", "read"),
      );
      await Promise.all([ns, other].map((name) => cluster.untilAllReady(name)));
      const granted = () =>
        Promise.all([grantedScope("a"), grantedScope("b"), grantedScope("c", `http://c-scopeward.${other}.svc/mcp`)]);
      expect(await granted()).toEqual(["write", "read", "read"]);
      await cluster.api.apply(server(ns, "a"), server(ns, "b", {}, { tier: "gold" }));
      await expect.poll(granted).toEqual(["invalid_scope", "read write", "read"]);
    });

    it("grants nothing if it has a field that this release does not know", async () => {
      const definition = readFileSync(`${ROOT}/charts/scopeward/definitions/scopepolicies.yaml`, "utf8");
      await cluster.api.kubectl(
        "apply -f -",
        definition.replace(/^( +)targetRefs:$/m, "$1onlyOnTuesdays: {type: boolean}\n$&"),
      );
      const open = allow(ns, "tools", "bot", "read");
      await cluster.api.apply(server(ns, "tools"), client(ns, "bot"), open);
      await cluster.untilAllReady(ns);
      await eventually(() => cluster.api.apply({ ...open, spec: { ...open.spec, onlyOnTuesdays: true } }));
      await cluster.api.untilMessage(ns, "scopepolicy tools", "False InvalidSpec", "onlyOnTuesdays");
      await expect.poll(() => grantedScope("tools")).toBe("invalid_scope");
    });
  });

  it("lets a sidecar follow only its own namespace, with a live token for the feed that is bound to a pod", async () => {
    await cluster.api.apply(server(ns, "tools"));
    await cluster.createPod(ns, "tools-0", "tools");
    const dispatcher = new Agent({ connect: { ca: (await cluster.secret("scopeward", "scopeward-ca"))["tls.crt"] } });
    untilTestEnds().defer(() => dispatcher.destroy());
    async function follow(token: string, namespace = ns) {
      const { statusCode, body } = await request(`${cluster.feedUrl}/v1/feed/${namespace}/tools`, {
        dispatcher,
        headers: { authorization: `Bearer ${token}` },
      });
      for await (const chunk of body) return `${statusCode} ${chunk}`;
    }
    const token = await cluster.podToken(ns, "tools-0", FEED_AUDIENCE);
    expect(await follow(token)).toMatch(/^200 event: snapshot/);
    expect(await follow(token, "scopeward")).toMatch(/^403 .*may follow only the servers there/);
    expect(await follow(await cluster.podToken(ns, "tools-0", "another"))).toMatch(/^401 .*for the audience/);
    expect(
      await follow((await cluster.api.kubectl(`-n ${ns} create token default --audience=${FEED_AUDIENCE}`)).trim()),
    ).toMatch(/^401 .*bound to a pod/);
    expect(await follow("admin-token")).toMatch(/^401 /);
  });

  it("writes nothing when it restarts on a cluster that is up to date", async () => {
    await cluster.api.apply(server(ns, "tools"), client(ns, "bot"), allow(ns, "tools", "bot", "read"));
    await cluster.untilAllReady(ns);
    await cluster.operator.stop();
    const writes = async () => [...(await cluster.api.writes()), await cluster.api.kubectl("get events -A -o name")];
    const rows = () =>
      query(
        cluster.databaseUrl,
        "select ref, xmin::text from servers union all select ref, xmin::text from clients order by 1",
      );
    const before = [await writes(), await rows()];
    expect(before[0].length).toBeGreaterThan(3);

    await cluster.startOperator();
    const total = (await cluster.api.get("scopeward -A")).items.length;
    await eventually(async () => {
      const metrics = await scrape(cluster.operator.ports.metricsPort);
      const sum = (pattern: RegExp) =>
        [...metrics.matchAll(pattern)].reduce((all, [, value]) => all + Number(value), 0);
      expect(sum(/reconcile_duration_seconds_count\S+ (\d+)/g)).toBeGreaterThanOrEqual(total);
      expect(sum(/queue_depth\S+ (\d+)/g)).toBe(0);
    });
    await cluster.operator.stop();
    expect([await writes(), await rows()]).toEqual(before);
    await cluster.startOperator();
  });

  it("reports that Postgres is unavailable, and catches up when it recovers", async () => {
    const link = teardown.add(await FaultyLink.to(Number(new URL(cluster.databaseUrl).port)));
    await cluster.operator.stop();
    await cluster.startOperator({ DATABASE_URL: link.rewrite(cluster.databaseUrl) });
    link.cut();
    await cluster.api.apply(server(ns, "tools"), client(ns, "bot"), allow(ns, "tools", "bot", "read"));
    for (const what of ["mcptoolserver tools", "oauthclient bot", "scopepolicy tools"])
      await cluster.until(ns, what, "False DatabaseUnavailable");
    await expect.poll(() => cluster.health()).toEqual({ status: "degraded", failing: ["db"] });
    await cluster.createPod(ns, "tools-0", "tools");
    link.restore();
    await cluster.untilAllReady(ns);
    expect(await grantedScope("tools")).toBe("read");
  });
});
