import { beforeAll, expect, it } from "vitest";
import { agent, serviceAccount } from "../harness/manifests.ts";
import { SCOPEWARD_IMAGE } from "./harness/images.ts";
import { cluster, container, install, Team } from "./harness/team.ts";

beforeAll(install);

const IDLE = { command: ["sleep", "3600"] };
const CALLER = container("caller", { ...IDLE, env: [{ name: "NODE_EXTRA_CA_CERTS", value: "$(SCOPEWARD_CA_FILE)" }] });
const PRINT_TOKEN = ["node", "-p", "fs.readFileSync(process.env.SCOPEWARD_TOKEN_FILE, 'utf8')"];

/** Starts a pod for a client, and a service account with the client's name. */
async function startAgent(team: Team, name: string, client: string, containers = [CALLER]): Promise<void> {
  await cluster.apply(serviceAccount(team.ns, client), agent(team.ns, client), {
    apiVersion: "v1",
    kind: "Pod",
    metadata: { name, namespace: team.ns, labels: { "scopeward.dev/client": client } },
    spec: {
      serviceAccountName: client,
      automountServiceAccountToken: false,
      terminationGracePeriodSeconds: 1,
      containers,
    },
  });
  await team.kubectl(`wait --for=condition=Ready pod/${name} oauthclient/${client} --timeout=120s`);
}

it("lets an agent call a tool with no Secret in its namespace", async () => {
  const team = await Team.create("restricted");
  const cli = container("cli", { ...IDLE, image: SCOPEWARD_IMAGE });
  await Promise.all([team.protect(), startAgent(team, "caller", "bot", [CALLER, cli])]);
  await team.untilServed();

  const { access_token } = await team.caller("tokenFromAssertion", team.url());
  const printed = await team.kubectl(`exec caller -c cli -- node /app/scopeward.js token ${team.url()}`);
  for (const token of [access_token, printed.trim()])
    expect(await team.caller("post", team.url(), token)).toEqual({
      status: 200,
      text: expect.stringMatching(/^tools-/),
    });
  expect(await team.kubectl("get secrets,configmaps -o name")).toBe("configmap/kube-root-ca.crt\n");
});

it("refuses another service account's token, one for another audience, and one whose pod is gone", async () => {
  const team = await Team.create();
  await startAgent(team, "caller", "bot");
  await Promise.all([team.protect(), startAgent(team, "second", "bot"), startAgent(team, "other-account", "other")]);
  const tokenOf = async (pod: string) => (await team.kubectl(["exec", pod, "--", ...PRINT_TOKEN])).trim();
  const requestToken = (token: string) => team.caller("tokenFromAssertion", team.url(), token);
  const refusal = (reason: string) => ({ error: "invalid_client", error_description: expect.stringContaining(reason) });

  expect(await requestToken(await tokenOf("other-account"))).toEqual(
    refusal("not a token of this client's service account"),
  );
  const forApiServer = await team.kubectl("create token bot --bound-object-kind=Pod --bound-object-name=caller");
  expect(await requestToken(forApiServer)).toEqual(refusal("not a live token for the audience"));

  const secondToken = await tokenOf("second");
  expect(await requestToken(secondToken)).toMatchObject({ scope: "read" });
  await team.kubectl("delete pod second");
  // The API server caches a successful authentication for ten seconds.
  await expect
    .poll(() => requestToken(secondToken), { interval: 2000, timeout: 30_000 })
    .toEqual(refusal("not a live token"));
  expect(await team.caller("tokenFromAssertion", team.url())).toMatchObject({ scope: "read" });
});
