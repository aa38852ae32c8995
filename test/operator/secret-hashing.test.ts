import { createHook } from "node:async_hooks";
import { oauthClientKind } from "@scopeward/crds";
import { beforeAll, expect, it } from "vitest";
import { clientController } from "../../operator/src/controllers/client/controller.ts";
import { ClusterCache } from "../../operator/src/controllers/cluster-cache.ts";
import { encodeSecretData } from "../../operator/src/kubernetes/secret-data.ts";
import { query, untilFileEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

const teardown = untilFileEnds();
let stack: Stack;
beforeAll(async () => {
  stack = await Stack.start(teardown);
});

async function scryptRunsIn(work: () => Promise<unknown>): Promise<number> {
  let runs = 0;
  const hook = createHook({
    init: (_id, type) => {
      if (type === "SCRYPTREQUEST") runs++;
    },
  }).enable();
  await work().finally(() => hook.disable());
  return runs;
}

it("hashes a client's referenced secret once for each value and each resource", async () => {
  const reconcile = (uid: string, value: string) =>
    scryptRunsIn(() =>
      clientController({
        catalog: stack.catalog,
        clusterCache: new ClusterCache(),
        queues: {},
        settings: {},
        api: { get: async () => ({ data: encodeSecretData({ secret: value }) }) },
      } as never).reconcile({
        metadata: { namespace: "support", name: "chosen", uid, resourceVersion: "1", creationTimestamp: "2026-01-01" },
        spec: oauthClientKind.spec.parse({
          grantTypes: ["client_credentials"],
          authentication: { secretRef: { name: "chosen", key: "secret" } },
        }),
      }),
    );
  const stored = async () =>
    (await query(stack.databaseUrl, "select secrets from clients where ref = 'support/chosen'"))[0].secrets[0].hash;

  expect([await reconcile("one", "first"), await reconcile("one", "first")]).toEqual([1, 0]);
  expect([await reconcile("one", "second"), await reconcile("one", "second")]).toEqual([1, 0]);
  // Authentication passes, so the grant is what is missing.
  expect((await stack.requestToken("chosen", { client_secret: "second" })).json.error).toBe("invalid_scope");
  expect(await reconcile("two", "second")).toBe(1);
  expect(await stored()).toMatch(/^scrypt:two:/);
});

it("hashes a connector's client once for each value, and still restores its row", async () => {
  const oauth = { issuer: "https://provider.example", secretRef: { name: "provider" } };
  const reconcile = (clientSecret: string) => {
    stack.providerClient = { clientId: "id", clientSecret };
    return scryptRunsIn(() => stack.putServer({ connector: { oauth } }));
  };
  const stamps = () => query(stack.databaseUrl, "select stamp from connectors");

  expect([await reconcile("first"), await reconcile("first")]).toEqual([1, 0]);
  const first = await stamps();
  await query(stack.databaseUrl, "delete from connectors");
  expect([await reconcile("first"), await stamps()]).toEqual([0, first]);
  expect(await reconcile("second")).toBe(1);
  expect(await stamps()).not.toEqual(first);
});
