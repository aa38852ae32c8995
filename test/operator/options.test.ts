import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { parse } from "yaml";
import { issueCaCertificate, issueServingCertificate } from "../../operator/src/certificates/x509.ts";
import { scrape } from "../harness/calls.ts";
import { CHART, render } from "../harness/chart.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { allow, client, pod, secret, server } from "../harness/manifests.ts";
import { run, SCOPEWARD } from "../harness/process.ts";
import { eventually, query, untilFileEnds } from "../harness/scratch.ts";

describe.skipIf(!HAS_KUBERNETES)("an installation", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  beforeAll(async () => {
    cluster = await Installation.start(teardown);
  });

  it("has its random values made once, by replicas that race, and never changed", async () => {
    const env = {
      SCOPEWARD_NAMESPACE: "scopeward",
      KUBECONFIG: cluster.api.writeKubeconfig("bootstrap", { token: await cluster.operatorToken() }),
    };
    const bootstrap = async () => (await run(SCOPEWARD, ["bootstrap"], { env })).code;
    expect(await Promise.all([bootstrap(), bootstrap(), bootstrap()])).toEqual([0, 0, 0]);
    const values = await cluster.secret("scopeward", "scopeward-generated");
    expect(new Set(Object.values(values).filter((value) => /^[0-9a-f]{64}$/.test(value))).size).toBe(4);
    expect([await bootstrap(), await cluster.secret("scopeward", "scopeward-generated")]).toEqual([0, values]);
  });

  it("grants nothing, and says why, while its ScopePolicy CRD would drop a restriction", async () => {
    const ns = await cluster.namespace();
    await cluster.api.apply(server(ns, "tools"), client(ns, "bot"), allow(ns, "tools", "bot", "read"));
    await cluster.untilAllReady(ns);
    const granted = async () => {
      const { json } = await cluster.requestToken(await cluster.secret(ns, "bot-oauth"), {
        resource: `http://tools-scopeward.${ns}.svc/mcp`,
      });
      return json.scope ?? json.error;
    };
    const definition = () => parse(readFileSync(`${CHART}/definitions/scopepolicies.yaml`, "utf8"));
    const older = definition();
    delete older.spec.versions[0].schema.openAPIV3Schema.properties.spec.properties.grants.items.properties.via;

    await cluster.api.apply(older);
    await cluster.api.untilMessage(ns, "scopepolicy tools", "False SchemaOutdated", "spec.grants.via");
    await expect.poll(granted).toBe("invalid_scope");
    expect((await cluster.health()).failing).toEqual(["crds"]);
    await cluster.api.apply(definition());
    await cluster.until(ns, "scopepolicy tools", "True InForce");
    expect(await granted()).toBe("read");
  });

  it("uses supplied certificates, and writes none", async () => {
    await cluster.operator.stop();
    await cluster.api.kubectl("-n scopeward delete secrets --all");
    await cluster.startOperator({ SCOPEWARD_CERTIFICATES: "supplied" });
    await cluster.operator.line("stderr", /scopeward-webhook-tls must have tls.crt, tls.key and ca.crt/);

    const authority = await issueCaCertificate(undefined);
    const { cert, key } = await issueServingCertificate(authority, "127.0.0.1");
    const supplied = ["webhook", "feed"].map((name) =>
      secret("scopeward", `scopeward-${name}-tls`, { "tls.crt": cert, "tls.key": key, "ca.crt": authority.cert }),
    );
    const ns = await cluster.namespace();
    await cluster.api.apply(...supplied, server(ns, "tools"));
    const { spec } = await cluster.createPod(ns, "tools-0", "tools");
    expect(spec.initContainers[0].env).toContainEqual({ name: "SCOPEWARD_FEED_CA", value: authority.cert });
    expect(await cluster.api.kubectl("-n scopeward get secrets -o name")).not.toContain("scopeward-ca");
  });

  it("with a list of namespaces works in those, has no rights in others, and refuses labelled pods there", async () => {
    const [first, second, other] = [await cluster.namespace(), await cluster.namespace(), await cluster.namespace()];
    await cluster.operator.stop();
    await cluster.api.kubectl("delete clusterrolebinding,clusterrole scopeward-operator-resources");
    await cluster.api.apply(
      ...(await render({ watchNamespaces: [first, second] })).filter(({ kind }) => kind.includes("Role")),
    );
    await cluster.startOperator({ SCOPEWARD_WATCH_NAMESPACES: `${first},${second}` });

    for (const ns of [first, second, other])
      await cluster.api.apply(server(ns, "tools"), client(ns, "bot"), allow(ns, "tools", "bot", "read"));
    for (const ns of [first, second]) await cluster.untilAllReady(ns);
    await cluster.createPod(first, "tools-0", "tools");
    await eventually(async () => expect(await cluster.health()).toEqual({ status: "ok" }));
    expect((await cluster.api.get(`-n ${other} oauthclient bot`)).status).toEqual({ observedGeneration: -1 });
    await expect(cluster.api.apply(pod(other, "tools-0", "tools"))).rejects.toThrow(
      `does not watch the namespace ${other}`,
    );
    const agentPod = pod(other, "agent", undefined);
    await expect(
      cluster.api.apply({ ...agentPod, metadata: { ...agentPod.metadata, labels: { "scopeward.dev/client": "bot" } } }),
    ).rejects.toThrow(`${other}. Add it to watchNamespaces, or remove the label scopeward.dev/client`);
    const may = async (ns: string) =>
      (
        await cluster.api.tryKubectl(
          `-n ${ns} auth can-i list secrets --as=system:serviceaccount:scopeward:scopeward-operator`,
        )
      ).stdout.trim();
    expect([await may(first), await may(other), await may("scopeward")]).toEqual(["yes", "no", "no"]);
  });

  it("keeps working when it cannot read a namespace, leaves that one unchanged, and reconciles it once it can", async () => {
    const [open, closed] = [await cluster.namespace(), await cluster.namespace()];
    const variables = { SCOPEWARD_WATCH_NAMESPACES: `${closed},${open},missing` };
    const roles = (await render({ watchNamespaces: [open, closed] })).filter(({ kind }) => kind.includes("Role"));
    const at = (address: string) => ({ url: `https://${address}`, expose: { ingress: {} } });
    const rows = (ns: string) =>
      query(
        cluster.databaseUrl,
        `select ref, xmin::text from (select ref, xmin from servers union all select ref, xmin from clients) as both_kinds
         where ref like '${ns}/%' order by ref`,
      );
    const refs = async (ns: string) => (await rows(ns)).map(({ ref }) => ref.split("/")[1]);
    const readable = async (ns: string) =>
      new RegExp(`namespace_readable\\{watched_namespace="${ns}"\\} (\\d)`).exec(
        await scrape(cluster.operator.ports.metricsPort),
      )?.[1];
    await cluster.operator.stop();
    await cluster.api.kubectl("delete clusterrolebinding scopeward-operator-resources --ignore-not-found");
    await cluster.api.apply(...roles);
    await cluster.api.apply(
      server(closed, "tools", at("one.example/{team}/mcp")),
      server(closed, "plain", at("two.example/a")),
      client(closed, "bot"),
      client(closed, "deleted"),
      allow(closed, "plain", "bot", "read"),
      client(open, "deleted"),
    );
    await cluster.startOperator(variables);
    for (const ns of [open, closed]) await cluster.untilAllReady(ns);
    await cluster.operator.stop();
    const before = await rows(closed);
    expect(before).toHaveLength(4);

    // Its clients can still be listed, but not its servers or policies.
    await cluster.api.kubectl([
      ...["-n", closed, "patch", "role", "scopeward-operator-resources", "--type=json", "-p"],
      JSON.stringify([{ op: "replace", path: "/rules/1/resources", value: ["oauthclients"] }]),
    ]);
    for (const ns of [open, closed]) await cluster.api.kubectl(`-n ${ns} delete oauthclient deleted`);
    await cluster.api.apply(
      client(closed, "new"),
      server(open, "beside", at("two.example/b")),
      server(open, "same", at("one.example/x/mcp")),
      server(open, "inside", at("one.example/x")),
    );
    await cluster.startOperator(variables);

    await cluster.until(open, "mcptoolserver beside", "True IngressApplied", "Exposed");
    // It is not alone on its host, so the paths at the root are not its own.
    const ingresses = (await cluster.api.get(`-n ${open} ingresses`)).items;
    expect(ingresses.flatMap(({ spec }) => spec.rules[0].http.paths.map(({ path }) => path))).toEqual([
      "/b",
      "/.well-known/oauth-protected-resource/b",
    ]);
    await cluster.until(open, "mcptoolserver same", "False URLConflict");
    await cluster.api.untilMessage(
      open,
      "mcptoolserver inside",
      "False NamespaceUnreadable",
      `${closed}/tools`,
      "Exposed",
    );
    await expect.poll(() => refs(open)).toEqual(["beside", "inside"]);
    expect(await rows(closed)).toEqual(before);
    await cluster.operator.line("stderr", new RegExp(`"namespace":"${closed}".*cannot be read`));
    expect([await readable(open), await readable(closed), await readable("missing")]).toEqual(["1", "0", "0"]);
    expect((await cluster.health()).failing).toEqual(["watch"]);

    await cluster.api.apply(...roles);
    await expect.poll(() => refs(closed)).toEqual(["bot", "new", "plain", "tools"]);
    await cluster.until(open, "mcptoolserver inside", "False RouteConflict", "Exposed");
    expect(await readable(closed)).toBe("1");
  });
});
