import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { expect } from "vitest";
import { parse } from "yaml";
import { ApiServer } from "./api-server.ts";
import { getJson, postForm } from "./calls.ts";
import { pod, policy, serviceAccount } from "./manifests.ts";
import { ROOT, startServer } from "./process.ts";
import { createDatabase, eventually, reservePort } from "./scratch.ts";
import { MASTER_KEY } from "./stack.ts";

type Variables = Record<string, string>;
type Server = Awaited<ReturnType<typeof startServer>>;

const SIDECAR_RUNNING = {
  name: "scopeward-sidecar",
  image: "i",
  imageID: "",
  ready: true,
  restartCount: 0,
  state: { running: {} },
};

/** The real operator and auth server as processes, each with its own service account, on a real API server. */
export class Installation {
  api!: ApiServer;
  databaseUrl!: string;
  issuer!: string;
  feedUrl!: string;
  webhookPort!: number;
  operator!: Server;
  auth!: Server;
  readonly #teardown: Teardown;
  #count = 0;

  private constructor(teardown: Teardown) {
    this.#teardown = teardown;
  }

  static async start(teardown: Teardown, operator?: Variables, databaseUrl?: string): Promise<Installation> {
    const installation = new Installation(teardown);
    installation.databaseUrl = databaseUrl ?? (await createDatabase());
    await installation.#install();
    await installation.startOperator(operator);
    await installation.startAuth();
    await installation.untilHealthy();
    return installation;
  }

  async #install(): Promise<void> {
    this.api = await ApiServer.start(this.#teardown);
    this.issuer = `http://127.0.0.1:${await reservePort()}`;
    this.feedUrl = `https://127.0.0.1:${await reservePort()}`;
    this.webhookPort = await reservePort();
    await this.api.kubectl([
      "apply",
      ...["00-namespace", "crds", "rbac"].flatMap((name) => ["-f", join(ROOT, `deploy/manifests/${name}.yaml`)]),
    ]);
    await this.api.kubectl("wait --for=condition=Established crd --all");
    // This refreshes kubectl's discovery cache, which is the only place where `kubectl get scopeward` looks.
    await eventually(async () =>
      expect(await this.api.kubectl("api-resources --categories=scopeward -o name")).toMatch(/^(.+\n){3}$/),
    );
    await Promise.all([this.applyWebhook(), this.applyWebhook("policy-webhook")]);
  }

  /** The shipped configuration, with a URL in place of its Service. */
  async applyWebhook(file: "webhook" | "policy-webhook" = "webhook"): Promise<void> {
    const configuration = parse(readFileSync(join(ROOT, `deploy/manifests/${file}.yaml`), "utf8"));
    for (const webhook of configuration.webhooks)
      webhook.clientConfig = { url: `https://127.0.0.1:${this.webhookPort}${webhook.clientConfig.service.path}` };
    await this.api.apply(configuration);
  }

  async operatorToken(): Promise<string> {
    return this.api.createToken("scopeward", "scopeward-operator");
  }

  async startOperator(variables?: Variables): Promise<void> {
    this.operator = await this.startOperatorReplica({
      SCOPEWARD_WEBHOOK_LISTEN: `127.0.0.1:${this.webhookPort}`,
      ...variables,
    });
  }

  async startOperatorReplica(variables?: Variables): Promise<Server> {
    return this.#start("operator", {
      KUBECONFIG: this.api.writeKubeconfig(`operator-${this.#count++}`, { token: await this.operatorToken() }),
      DATABASE_URL: this.databaseUrl,
      SCOPEWARD_ISSUER: this.issuer,
      SCOPEWARD_FEED_URL: this.feedUrl,
      SCOPEWARD_SIDECAR_IMAGE: "localhost/scopeward:test",
      SCOPEWARD_NAMESPACE: "scopeward",
      SCOPEWARD_WEBHOOK_HOST: "127.0.0.1",
      SCOPEWARD_WEBHOOK_LISTEN: "127.0.0.1:0",
      SCOPEWARD_METRICS_LISTEN: "127.0.0.1:0",
      SCOPEWARD_DRIFT_INTERVAL: "500ms",
      ...variables,
    });
  }

  async startAuth(variables?: Variables): Promise<void> {
    const folder = join(this.api.folder, "auth");
    mkdirSync(folder, { recursive: true });
    const certificate = await eventually(() => this.secret("scopeward", "scopeward-feed-tls"));
    const files = { ...certificate, token: await this.api.createToken("scopeward", "scopeward-auth") };
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
    this.auth = await this.#start("auth-server", {
      DATABASE_URL: this.databaseUrl,
      SCOPEWARD_ISSUER: this.issuer,
      SCOPEWARD_MASTER_KEY: MASTER_KEY,
      // Tests poll with credentials that do not work yet, or no longer do.
      SCOPEWARD_LIMIT_TOKEN_FAILURES: "100000",
      SCOPEWARD_LISTEN: new URL(this.issuer).host,
      SCOPEWARD_FEED_LISTEN: new URL(this.feedUrl).host,
      SCOPEWARD_METRICS_LISTEN: "127.0.0.1:0",
      SCOPEWARD_FEED_TLS_DIR: folder,
      SCOPEWARD_KUBERNETES_URL: `https://127.0.0.1:${this.api.port}`,
      SCOPEWARD_KUBERNETES_CA_FILE: this.api.caFile,
      SCOPEWARD_KUBERNETES_TOKEN_FILE: join(folder, "token"),
      ...variables,
    });
  }

  /** Waits until the operator is healthy, and the API server trusts its webhook. */
  async untilHealthy(): Promise<void> {
    await eventually(async () => expect(await this.health()).toEqual({ status: "ok" }));
    const probe = policy("default", "probe", {
      targetSelector: {},
      rules: [{ name: "a", when: "true", action: "Deny" }],
    });
    await eventually(() =>
      this.api.post(`/apis/${probe.apiVersion}/namespaces/default/scopepolicies?dryRun=All`, probe),
    );
  }

  async health(operator = this.operator) {
    return (await getJson(`http://127.0.0.1:${operator.ports.metricsPort}/health`)).json;
  }

  /** A new namespace, with the service account that its controller would have made. */
  async namespace(labels?: Variables): Promise<string> {
    const name = `team-${this.#count++}`;
    await this.api.apply(
      { apiVersion: "v1", kind: "Namespace", metadata: { name, labels } },
      serviceAccount(name, "default"),
    );
    return name;
  }

  secret(namespace: string, name: string): Promise<Variables> {
    return this.api.secret(namespace, name);
  }

  until(namespace: string, what: string, expected: string, type?: string): Promise<string> {
    return this.api.until(namespace, what, expected, type);
  }

  untilAllReady(namespace: string): Promise<void> {
    return this.api.untilAllReady(namespace);
  }

  requestToken({ client_id = "", client_secret = "" }: Variables, form?: Variables) {
    return postForm(`${this.issuer}/token`, { grant_type: "client_credentials", client_id, client_secret, ...form });
  }

  /** Creates a labelled pod, once the API server has caught up with the webhook's caBundle. */
  async createPod(namespace: string, name: string, serverName: string, spec?: object) {
    const path = `/api/v1/namespaces/${namespace}/pods?fieldValidation=Strict`;
    return eventually(() => this.api.post(path, pod(namespace, name, serverName, spec)));
  }

  /** Replaces the Deployment's controllers: creates one pod of a remote server's proxy, from its current template. */
  async createProxyPod(namespace: string, name: string, serverName: string) {
    const { template } = (await eventually(() => this.api.get(`-n ${namespace} deployment ${serverName}-scopeward`)))
      .spec;
    const owner = {
      apiVersion: "apps/v1",
      kind: "ReplicaSet",
      name: `${serverName}-scopeward-abc`,
      uid: "1",
      controller: true,
    };
    const metadata = {
      name,
      labels: { ...template.metadata.labels, "pod-template-hash": "abc" },
      ownerReferences: [owner],
    };
    const spec = { ...template.spec, serviceAccountName: "default" };
    return eventually(() => this.api.post(`/api/v1/namespaces/${namespace}/pods`, { metadata, spec }));
  }

  async podToken(namespace: string, podName: string, audience: string, account = "default"): Promise<string> {
    const boundObjectRef = { apiVersion: "v1", kind: "Pod", name: podName };
    return this.api.createToken(namespace, account, { audiences: [audience], boundObjectRef });
  }

  async markSidecarRunning(namespace: string, podName: string, more: object = {}): Promise<void> {
    await this.api.mergePatch(`/api/v1/namespaces/${namespace}/pods/${podName}/status`, {
      status: { phase: "Running", initContainerStatuses: [SIDECAR_RUNNING], ...more },
    });
  }

  /** Replaces the kubelet: runs the injected container's command, with its variables and its projected token. */
  async runSidecarOf({ metadata, spec }, variables?: Variables): Promise<Server> {
    const container = [...(spec.initContainers ?? []), ...spec.containers].find(
      ({ name }) => name === "scopeward-sidecar",
    );
    const volume = spec.volumes.find(({ name }) => name === container.volumeMounts[0].name);
    const tokenFile = join(this.api.folder, `${metadata.uid}.token`);
    writeFileSync(
      tokenFile,
      await this.podToken(metadata.namespace, metadata.name, volume.projected.sources[0].serviceAccountToken.audience),
    );
    const env = Object.fromEntries(
      container.env.map(({ name, value }) => [name, name.endsWith("_LISTEN") ? `127.0.0.1${value}` : value]),
    );
    const sidecar = await this.#start(container.args[0], {
      ...env,
      SCOPEWARD_FEED_TOKEN_FILE: tokenFile,
      ...variables,
    });
    const isProxy = spec.containers.includes(container);
    const asProxy = { initContainerStatuses: null, containerStatuses: [SIDECAR_RUNNING] };
    await this.markSidecarRunning(metadata.namespace, metadata.name, isProxy ? asProxy : {});
    return sidecar;
  }

  async #start(name: string, variables: Variables): Promise<Server> {
    const server = await startServer(name, variables);
    this.#teardown.defer(() => server.stop("SIGKILL"));
    return server;
  }
}
