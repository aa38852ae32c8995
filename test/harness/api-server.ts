import { generateKeyPairSync } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { API_VERSION } from "@scopeward/crds";
import { Pool } from "undici";
import { expect } from "vitest";
import { Kubectl } from "./kubectl.ts";
import { programPath } from "./kubernetes-programs.ts";
import { Process } from "./process.ts";
import { eventually, reservePort, scratchFolder } from "./scratch.ts";

const ADMIN_TOKEN = "admin-token";
const OURS = `/apis/${API_VERSION}`;
const PLACES = {
  mcptoolserver: [OURS, "mcptoolservers"],
  oauthclient: [OURS, "oauthclients"],
  scopepolicy: [OURS, "scopepolicies"],
  secret: ["/api/v1", "secrets"],
  service: ["/api/v1", "services"],
  pod: ["/api/v1", "pods"],
  serviceaccount: ["/api/v1", "serviceaccounts"],
};
const APPLIED_DIRECTLY = ["MCPToolServer", "OAuthClient", "ScopePolicy", "Namespace", "ServiceAccount"];

function pathOf(kind: string, namespace: string, name = ""): string {
  if (kind === "namespace") return `/api/v1/namespaces/${name}`;
  const [group, plural] = PLACES[kind];
  return `${group}/namespaces/${namespace}/${plural}/${name}`;
}

/** A real etcd and kube-apiserver. Pods are stored and never run, and nothing is garbage-collected. */
export class ApiServer extends Kubectl {
  port!: number;
  kubeconfig!: string;
  readonly folder: string;
  readonly #teardown: Teardown;
  #etcdUrl!: string;
  #process!: Process;
  #pool: Pool | undefined;

  private constructor(teardown: Teardown, folder = scratchFolder(teardown)) {
    super({ prefix: [], env: { KUBECONFIG: join(folder, "admin.kubeconfig"), HOME: folder } });
    this.#teardown = teardown;
    this.folder = folder;
  }

  static async start(teardown: Teardown): Promise<ApiServer> {
    const api = new ApiServer(teardown);
    api.port = await reservePort();
    api.#etcdUrl = `http://127.0.0.1:${await reservePort()}`;
    const urls = [
      `--listen-client-urls=${api.#etcdUrl}`,
      `--advertise-client-urls=${api.#etcdUrl}`,
      "--listen-peer-urls=http://127.0.0.1:0",
    ];
    api.#spawn("etcd", ["--data-dir=etcd", "--unsafe-no-fsync", ...urls]);
    const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
    writeFileSync(join(api.folder, "sa.key"), privateKey.export({ type: "pkcs1", format: "pem" }));
    writeFileSync(join(api.folder, "tokens.csv"), `${ADMIN_TOKEN},admin,admin,system:masters\n`);
    api.kubeconfig = api.writeKubeconfig("admin", { token: ADMIN_TOKEN });
    await api.#startApiServer();
    return api;
  }

  get caFile(): string {
    return join(this.folder, "certs/apiserver.crt");
  }

  writeKubeconfig(name: string, user: object, port = this.port): string {
    const path = join(this.folder, `${name}.kubeconfig`);
    const config = {
      apiVersion: "v1",
      kind: "Config",
      clusters: [{ name, cluster: { server: `https://127.0.0.1:${port}`, "certificate-authority": this.caFile } }],
      users: [{ name, user }],
      contexts: [{ name, context: { cluster: name, user: name } }],
      "current-context": name,
    };
    writeFileSync(path, JSON.stringify(config));
    return path;
  }

  /** As the admin, for where kubectl would be too slow. With no body it is a GET. */
  request(path: string, body?: object, method = body ? "POST" : "GET") {
    if (!this.#pool) {
      this.#pool = new Pool(`https://127.0.0.1:${this.port}`, { connect: { ca: readFileSync(this.caFile) } });
      this.#teardown.defer(() => this.#pool.destroy());
    }
    const type = method === "PATCH" ? "application/apply-patch+yaml" : "application/json";
    const headers = { authorization: `Bearer ${ADMIN_TOKEN}`, "content-type": type };
    return this.#pool.request({
      method,
      path,
      headers,
      body: JSON.stringify(body),
      bodyTimeout: 0,
    });
  }

  async #ask(path: string, object?: object, method?: string) {
    const { statusCode, body } = await this.request(path, object, method);
    const json = await body.json();
    if (statusCode >= 300) throw new Error(`${path}: (${json.reason}) ${json.message}`);
    delete json.metadata.managedFields;
    return json;
  }

  /** Where it can, this starts no kubectl, which takes a quarter of a second. Nor do the next two. */
  override async get(what: string) {
    const [, namespace, kind, name] = /^-n (\S+) (\w+)[ /]([-\w.]+)$/.exec(what) ?? [];
    return kind in PLACES ? this.#ask(pathOf(kind, namespace, name)) : super.get(what);
  }

  override async apply(...objects): Promise<unknown> {
    if (!objects.every(({ kind }) => APPLIED_DIRECTLY.includes(kind))) return super.apply(...objects);
    for (const object of objects) {
      const path = pathOf(object.kind.toLowerCase(), object.metadata.namespace, object.metadata.name);
      await this.#ask(`${path}?fieldManager=test&force=true&fieldValidation=Strict`, object, "PATCH");
    }
  }

  /** As `kubectl wait --for=condition=Ready scopeward --all`. */
  async untilAllReady(namespace: string): Promise<void> {
    const lists = ["mcptoolserver", "oauthclient", "scopepolicy"].map((kind) => this.#ask(pathOf(kind, namespace)));
    const all = (await Promise.all(lists)).flatMap(({ items }) => items);
    expect(all).not.toEqual([]);
    for (const { kind, metadata } of all)
      await eventually(async () => {
        const { metadata: now, status } = await this.#ask(pathOf(kind.toLowerCase(), namespace, metadata.name));
        const ready = status.conditions.find(({ type }) => type === "Ready");
        expect(ready).toMatchObject({ status: "True", observedGeneration: now.generation });
      }, 30_000);
  }

  post(path: string, object: object) {
    return this.#ask(path, object);
  }

  async restart(meanwhile?: () => Promise<unknown>): Promise<void> {
    await this.#process.stop("SIGKILL");
    await meanwhile?.();
    await this.#startApiServer();
  }

  #spawn(name: string, args: string[]): Process {
    const child = new Process(programPath(name), args, {}, this.folder);
    this.#teardown.defer(() => child.stop("SIGKILL"));
    return child;
  }

  async #startApiServer(): Promise<void> {
    this.#process = this.#spawn("kube-apiserver", [
      `--etcd-servers=${this.#etcdUrl}`,
      `--secure-port=${this.port}`,
      "--cert-dir=certs",
      "--bind-address=127.0.0.1",
      "--advertise-address=127.0.0.1",
      "--endpoint-reconciler-type=none",
      "--service-cluster-ip-range=10.96.0.0/16",
      "--token-auth-file=tokens.csv",
      "--authorization-mode=RBAC",
      "--disable-admission-plugins=ServiceAccount",
      "--enable-admission-plugins=OwnerReferencesPermissionEnforcement",
      "--service-account-issuer=https://kubernetes.default.svc",
      "--service-account-key-file=sa.key",
      "--service-account-signing-key-file=sa.key",
    ]);
    await this.#process.line("stderr", /Serving securely/);
    await eventually(async () => expect(await (await this.request("/readyz")).body.text()).toBe("ok"), 60_000);
  }
}
