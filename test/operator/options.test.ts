import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { parse } from "yaml";
import { issueAuthority, issueServing } from "../../operator/src/certificates/x509.ts";
import { CHART, render } from "../harness/chart.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { allow, client, pod, secret, server } from "../harness/manifests.ts";
import { run, SCOPEWARD } from "../harness/process.ts";
import { eventually, untilFileEnds } from "../harness/scratch.ts";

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
    await cluster.api.untilSaid(ns, "scopepolicy tools", "False SchemaOutdated", "spec.grants.via");
    await expect.poll(granted).toBe("invalid_scope");
    expect((await cluster.health()).failing).toEqual(["crds"]);
    await cluster.api.apply(definition());
    await cluster.until(ns, "scopepolicy tools", "True InForce");
    expect(await granted()).toBe("read");
  });

  it("takes certificates that are supplied, and writes none", async () => {
    await cluster.operator.stop();
    await cluster.api.kubectl("-n scopeward delete secrets --all");
    await cluster.startOperator({ SCOPEWARD_CERTIFICATES: "supplied" });
    await cluster.operator.line("stderr", /scopeward-webhook-tls must have tls.crt, tls.key and ca.crt/);

    const authority = await issueAuthority(undefined);
    const { cert, key } = await issueServing(authority, "127.0.0.1");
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
});
