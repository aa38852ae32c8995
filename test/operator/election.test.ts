import { beforeAll, describe, expect, it } from "vitest";
import { scrape } from "../harness/calls.ts";
import { FaultyLink } from "../harness/faulty-link.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { client } from "../harness/manifests.ts";
import { untilFileEnds } from "../harness/scratch.ts";

const SHORT_LEASE = { SCOPEWARD_LEASE_DURATION: "4s" };

describe.skipIf(!HAS_KUBERNETES)("leader election among several operators", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  let ns: string;
  let count = 0;
  beforeAll(async () => {
    cluster = await Installation.start(teardown);
    ns = await cluster.namespace();
    await cluster.operator.stop();
  });

  const leads = async (operator) =>
    (await scrape(operator.ports.metricsPort)).includes("\nscopeward_operator_leader 1\n");
  const lease = async () => (await cluster.api.get("-n scopeward lease scopeward-operator")).spec;
  async function expectReconciling() {
    const name = `client-${count++}`;
    await cluster.api.apply(client(ns, name));
    await cluster.until(ns, `oauthclient ${name}`, "True InForce");
  }

  it("one leads, all settle on one CA, and another takes over from one that dies", async () => {
    await cluster.api.kubectl("-n scopeward delete secrets --all");
    const all = await Promise.all([1, 2].map(() => cluster.startOperatorReplica(SHORT_LEASE)));
    await expect
      .poll(() => Promise.all(all.map((operator) => cluster.health(operator))))
      .toEqual([{ status: "ok" }, { status: "ok" }]);
    const ca = (await cluster.secret("scopeward", "scopeward-ca"))["tls.crt"];
    expect(
      atob((await cluster.api.get("mutatingwebhookconfiguration scopeward")).webhooks[0].clientConfig.caBundle),
    ).toBe(ca);
    const leading = await Promise.all(all.map(leads));
    expect(leading.toSorted()).toEqual([false, true]);
    const [leader, follower] = leading[0] ? all : all.toReversed();
    await expectReconciling();
    expect(await scrape(follower.ports.metricsPort)).not.toContain("reconcile_duration_seconds_count");

    await leader.stop("SIGKILL");
    await expectReconciling();
    expect(await leads(follower)).toBe(true);
    expect(await follower.stop()).toBe(0);
    expect((await lease()).holderIdentity).toBe("");
  });

  it("a leader that is cut off steps down before another takes over, and says that it sees no leader", async () => {
    const link = teardown.add(await FaultyLink.to(cluster.api.port));
    const KUBECONFIG = cluster.api.writeKubeconfig("linked", { token: await cluster.operatorToken() }, link.port);
    const first = await cluster.startOperatorReplica({ ...SHORT_LEASE, KUBECONFIG });
    await first.line("stderr", /"msg":"leading"/);
    const second = await cluster.startOperatorReplica(SHORT_LEASE);

    link.freeze();
    const timeOf = async (operator, pattern: RegExp) =>
      Date.parse(JSON.parse(await operator.line("stderr", pattern)).time);
    expect(await timeOf(first, /no longer leading/)).toBeLessThan(await timeOf(second, /"msg":"leading"/));
    await expect.poll(async () => (await cluster.health(first)).failing).toContain("leader");

    link.cut();
    link.restore();
    await second.stop();
    await expectReconciling();
    expect(await leads(first)).toBe(true);
  });
});
