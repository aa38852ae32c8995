import { decodeJwt } from "jose";
import { beforeAll, describe, expect, it } from "vitest";
import { postForm } from "../harness/calls.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { agent, allow, client, pod, RESTRICTED, server, serviceAccount } from "../harness/manifests.ts";
import { eventually, untilFileEnds } from "../harness/scratch.ts";

const FOLDER = "/var/run/secrets/scopeward.dev/client";
const MOUNT = { name: "scopeward-client-token", mountPath: FOLDER, readOnly: true };
const AS_BOT = { "scopeward.dev/client": "bot" };
const AS_SERVER = { "scopeward.dev/server": "tools" };

const variablesOf = ({ env = [] }) => Object.fromEntries(env.map(({ name, value }) => [name, value]));

describe.skipIf(!HAS_KUBERNETES)("an agent", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  let ns: string;

  const podWith = (labels: object, spec: object = {}, name = "agent", namespace = ns) => ({
    ...pod(namespace, name, undefined, { serviceAccountName: "bot", ...spec }),
    metadata: { namespace, name, labels },
  });
  const tryAdmit = (manifest: object) => cluster.api.tryKubectl("create --dry-run=server -o json -f -", [manifest]);
  const admitted = async (manifest: object) =>
    JSON.parse(await cluster.api.kubectl("create --dry-run=server -o json -f -", [manifest]));
  const app = (more: object) => ({ containers: [{ name: "app", image: "app", ...more }] });

  beforeAll(async () => {
    cluster = await Installation.start(teardown);
    ns = await cluster.namespace();
    await cluster.api.apply(
      ...["bot", "other", "moved"].map((name) => serviceAccount(ns, name)),
      server(ns, "tools", { isolation: "Redirect" }),
      agent(ns, "bot"),
      client(ns, "with-secret"),
      allow(ns, "tools", "bot", "read"),
    );
    await cluster.untilAllReady(ns);
    await eventually(() => cluster.api.apply(podWith(AS_BOT, {}, "first")));
  });

  describe("has a token that", () => {
    const redeem = (client_assertion: string, form: object = {}, path = "/token") =>
      postForm(cluster.issuer + path, {
        grant_type: "client_credentials",
        client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
        client_assertion,
        ...form,
      });
    const refusalOf = async (token: string, client_id = `bot.${ns}`) => {
      const { status, json } = await redeem(token, { client_id });
      return `${status} ${json.error}: ${json.error_description}`;
    };
    async function tokenOfNewPod(name: string, account: string): Promise<string> {
      await cluster.api.apply(podWith({}, { serviceAccountName: account }, name));
      return cluster.podToken(ns, name, cluster.issuer, account);
    }

    it("gets an access token, with or without client_id", async () => {
      const { spec } = await cluster.api.get(`-n ${ns} pod first`);
      const { audience } = spec.volumes[0].projected.sources[0].serviceAccountToken;
      const token = await cluster.podToken(ns, "first", audience, "bot");
      for (const form of [{ client_id: variablesOf(spec.containers[0]).SCOPEWARD_CLIENT_ID }, {}]) {
        const { json } = await redeem(token, form);
        expect(json).toMatchObject({ scope: "read" });
        expect(decodeJwt(json.access_token)).toMatchObject({ client_id: `bot.${ns}` });
      }
    });

    it("is refused if it is another service account's", async () => {
      expect(await refusalOf(await tokenOfNewPod("other", "other"))).toMatch(
        /^401 invalid_client: .*not a token of this client's service account/,
      );
    });

    it("is refused if it is for another audience", async () => {
      expect(await refusalOf(await cluster.podToken(ns, "first", "scopeward-feed", "bot"))).toMatch(
        /^401 invalid_client: .*not a live token for the audience/,
      );
      await cluster.auth.line("stderr", /token audiences .*scopeward-feed.* is invalid/);
    });

    it("is refused once its pod is gone", async () => {
      // The token is not used before the delete, because the API server caches a successful review for ten seconds.
      const token = await tokenOfNewPod("gone", "bot");
      await cluster.api.kubectl(`-n ${ns} delete pod gone`);
      await expect.poll(() => refusalOf(token)).toMatch(/^401 invalid_client: .*not a live token/);
      await cluster.auth.line("stderr", /gone.* not found|has been invalidated/);
      expect(cluster.auth.stderr.join("\n")).not.toContain("Reading the cluster's service-account keys");
    });

    it("stops working, with all that it got, when the client names another service account", async () => {
      const [before, after] = [await tokenOfNewPod("before", "bot"), await tokenOfNewPod("after", "moved")];
      const { access_token: token } = (await redeem(before)).json;
      const isActive = async (assertion: string) => (await redeem(assertion, { token }, "/introspect")).json.active;
      const become = async (account: string) => {
        await cluster.api.apply(agent(ns, "bot", account));
        await cluster.until(ns, "oauthclient bot", "True InForce");
      };
      expect(await isActive(before)).toBe(true);
      await become("moved");
      expect([await isActive(after), (await redeem(after)).status]).toEqual([false, 200]);
      expect(await refusalOf(before)).toContain("not a token of this client's service account");
      await become("bot");
    });
  });

  describe("has a pod that", () => {
    it("gets the token and three variables in each container, passes the restricted level, and is otherwise as it was", async () => {
      const restricted = await cluster.namespace({ "pod-security.kubernetes.io/enforce": "restricted" });
      await cluster.api.apply(agent(restricted, "bot"));
      const own = { initContainers: [{ name: "prepare", image: "prepare", securityContext: RESTRICTED }] };
      const plain = await admitted(podWith({}, own, "agent", restricted));
      const { metadata, spec } = await admitted(podWith(AS_BOT, own, "agent", restricted));
      const env = [
        { name: "SCOPEWARD_TOKEN_FILE", value: `${FOLDER}/token` },
        { name: "SCOPEWARD_ISSUER", value: cluster.issuer },
        { name: "SCOPEWARD_CLIENT_ID", value: `bot.${restricted}` },
      ];
      const sources = [{ serviceAccountToken: { audience: cluster.issuer, path: "token", expirationSeconds: 600 } }];
      expect(spec).toEqual({
        ...plain.spec,
        initContainers: [{ ...plain.spec.initContainers[0], env, volumeMounts: [MOUNT] }],
        containers: [{ ...plain.spec.containers[0], env, volumeMounts: [MOUNT] }],
        volumes: [{ name: MOUNT.name, projected: { defaultMode: 0o644, sources } }],
      });
      expect(metadata.annotations).toBeUndefined();
    });

    it("keeps a variable of its own, and is the same when it is copied", async () => {
      const own = { name: "SCOPEWARD_ISSUER", value: "https://mine.example" };
      const { spec } = await admitted(podWith(AS_BOT, app({ env: [own] })));
      expect(spec.containers[0].env).toMatchObject([
        { name: "SCOPEWARD_TOKEN_FILE" },
        { name: "SCOPEWARD_CLIENT_ID" },
        own,
      ]);
      expect((await admitted(podWith(AS_BOT, spec))).spec).toEqual(spec);
    });

    it("has a $ in its client's id kept from expansion", async () => {
      await cluster.api.apply(agent("scopeward", "bot", "bot", { clientId: "https://app.invalid/$(HOME)" }));
      const { spec } = await admitted(podWith(AS_BOT, {}, "agent", "scopeward"));
      expect(variablesOf(spec.containers[0]).SCOPEWARD_CLIENT_ID).toBe("https://app.invalid/$$(HOME)");
    });

    it("may be a tool server's too, and then shares no token with the sidecar, whichever was injected first", async () => {
      const own = { initContainers: [{ name: "prepare", image: "prepare" }] };
      const digestOf = ({ metadata }) => metadata?.annotations?.["scopeward.dev/sidecar-digest"];
      const [asServer, asBot] = [await admitted(podWith(AS_SERVER, own)), await admitted(podWith(AS_BOT, own))];
      for (const start of [own, asServer.spec, asBot.spec]) {
        const both = await admitted(podWith({ ...AS_BOT, ...AS_SERVER }, start));
        const given = [...both.spec.initContainers, ...both.spec.containers].map((container) => [
          container.name,
          container.volumeMounts?.map(({ name }) => name),
          variablesOf(container).SCOPEWARD_CLIENT_ID,
        ]);
        expect(given).toEqual([
          ["scopeward-redirect", undefined, undefined],
          ["prepare", [MOUNT.name], `bot.${ns}`],
          ["scopeward-sidecar", ["scopeward-feed-token"], undefined],
          ["app", [MOUNT.name], `bot.${ns}`],
        ]);
        expect([both.spec.volumes.length, digestOf(both)]).toEqual([2, digestOf(asServer)]);
      }
    });

    it.each([
      ["names no client", "missing", {}, /OAuthClient "missing", which is not in namespace .*Create it/],
      ["has an empty label", "", {}, /OAuthClient "", which is not in namespace/],
      ["names a client with a secret", "with-secret", {}, /Set its spec.authentication.serviceAccount.name to bot/],
      ["runs as another", "bot", { serviceAccountName: "other" }, /runs as .*"other".*serviceAccountName to bot/],
      ["names no service account", "bot", { serviceAccountName: undefined }, /runs as the service account "default"/],
      [
        "has a volume where the token goes",
        "bot",
        { ...app({ volumeMounts: [{ name: "mine", mountPath: FOLDER }] }), volumes: [{ name: "mine", emptyDir: {} }] },
        /app mounts mine at .*Mount it elsewhere/,
      ],
    ])("is refused if it %s", async (_name, label, spec, message) => {
      expect((await tryAdmit(podWith({ "scopeward.dev/client": label }, spec))).stderr).toMatch(message);
    });

    it("cannot get the label, or another value of it, once it exists", async () => {
      await cluster.api.apply(podWith({}, {}, "plain"));
      for (const edit of ["plain scopeward.dev/client=bot", "first scopeward.dev/client=with-secret --overwrite"]) {
        const { stderr } = await cluster.api.tryKubectl(`-n ${ns} label pod ${edit}`);
        expect(stderr).toContain("scopeward.dev/client cannot be set on a pod that exists");
      }
    });

    it("is not created while the operator is stopped, and other pods are not affected", async () => {
      await cluster.operator.stop();
      expect((await tryAdmit(podWith(AS_BOT))).stderr).toContain(
        'failed calling webhook "inject-client.scopeward.dev"',
      );
      await admitted(podWith({}));
      await cluster.api.kubectl(`-n ${ns} label pod first colour=blue`);
      await cluster.api.kubectl(`-n ${ns} label pod first scopeward.dev/client-`);
    });

    it("gets the CA too, where the issuer is inside the cluster", async () => {
      await cluster.operator.stop();
      await cluster.startOperator({ SCOPEWARD_ISSUER: "https://127.0.0.1" });
      const { metadata, spec } = await eventually(() => admitted(podWith(AS_BOT)));
      const { "ca.crt": ca } = await cluster.secret("scopeward", "scopeward-feed-tls");
      expect(metadata.annotations).toEqual({ "scopeward.dev/issuer-ca": ca });
      expect(spec.volumes[0].projected.sources[1].downwardAPI.items).toMatchObject([
        { path: "ca.crt", fieldRef: { fieldPath: "metadata.annotations['scopeward.dev/issuer-ca']" } },
      ]);
      expect(variablesOf(spec.containers[0]).SCOPEWARD_CA_FILE).toBe(`${FOLDER}/ca.crt`);
    });
  });
});
