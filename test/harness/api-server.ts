import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { API_VERSION } from "@scopeward/crds";
import { expect } from "vitest";
import { ADMIN_TOKEN, ControlPlane } from "./control-plane.ts";
import { Kubectl } from "./kubectl.ts";
import { eventually, scratchFolder } from "./scratch.ts";

const SCOPEWARD_API = `/apis/${API_VERSION}`;
const RESOURCE_PATHS = {
  mcptoolserver: [SCOPEWARD_API, "mcptoolservers"],
  oauthclient: [SCOPEWARD_API, "oauthclients"],
  scopepolicy: [SCOPEWARD_API, "scopepolicies"],
  secret: ["/api/v1", "secrets"],
  service: ["/api/v1", "services"],
  deployment: ["/apis/apps/v1", "deployments"],
  pod: ["/api/v1", "pods"],
  serviceaccount: ["/api/v1", "serviceaccounts"],
  ingress: ["/apis/networking.k8s.io/v1", "ingresses"],
  networkpolicy: ["/apis/networking.k8s.io/v1", "networkpolicies"],
};
const APPLIED_DIRECTLY = ["MCPToolServer", "OAuthClient", "ScopePolicy", "Namespace", "ServiceAccount"];

function pathOf(kind: string, namespace: string, name = ""): string {
  if (kind === "namespace") return `/api/v1/namespaces/${name}`;
  const [group, plural] = RESOURCE_PATHS[kind];
  return `${group}/namespaces/${namespace}/${plural}/${name}`;
}

/** A real, empty kube-apiserver. Pods are stored and never run, and nothing is garbage-collected. */
export class ApiServer extends Kubectl {
  readonly port: number;
  readonly caFile: string;
  readonly kubeconfig: string;
  readonly folder: string;
  readonly #controlPlane: ControlPlane;

  private constructor(controlPlane: ControlPlane, folder: string) {
    super({ prefix: [], env: { KUBECONFIG: join(folder, "admin.kubeconfig"), HOME: folder } });
    this.#controlPlane = controlPlane;
    this.port = controlPlane.port;
    this.caFile = controlPlane.caFile;
    this.folder = folder;
    this.kubeconfig = this.writeKubeconfig("admin", { token: ADMIN_TOKEN });
  }

  static async start(teardown: Teardown): Promise<ApiServer> {
    return new ApiServer(await ControlPlane.acquire(teardown), scratchFolder(teardown));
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

  /** Sends a request as the admin, without the cost of starting kubectl. With no body it is a GET. */
  request(...request: Parameters<ControlPlane["request"]>) {
    return this.#controlPlane.request(...request);
  }

  async #requestJson(path: string, object?: object, method?: string, type?: string) {
    const { statusCode, body } = await this.request(path, object, method, type);
    const json = await body.json();
    if (statusCode >= 300) throw new Error(`${path}: (${json.reason}) ${json.message}`);
    delete json.metadata.managedFields;
    return json;
  }

  /** This and the next two methods call the API directly where they can, since starting kubectl is slow. */
  override async get(what: string) {
    const [, namespace, kind, name] = /^-n (\S+) (\w+)[ /]([-\w.]+)$/.exec(what) ?? [];
    return kind in RESOURCE_PATHS ? this.#requestJson(pathOf(kind, namespace, name)) : super.get(what);
  }

  override async apply(...objects): Promise<unknown> {
    if (!objects.every(({ kind }) => APPLIED_DIRECTLY.includes(kind))) return super.apply(...objects);
    for (const object of objects) {
      const path = pathOf(object.kind.toLowerCase(), object.metadata.namespace, object.metadata.name);
      await this.#requestJson(`${path}?fieldManager=test&force=true&fieldValidation=Strict`, object, "PATCH");
    }
  }

  /** As `kubectl wait --for=condition=Ready scopeward --all`. */
  async untilAllReady(namespace: string): Promise<void> {
    const lists = ["mcptoolserver", "oauthclient", "scopepolicy"].map((kind) =>
      this.#requestJson(pathOf(kind, namespace)),
    );
    const all = (await Promise.all(lists)).flatMap(({ items }) => items);
    expect(all).not.toEqual([]);
    for (const { kind, metadata } of all)
      await eventually(async () => {
        const { metadata: now, status } = await this.#requestJson(pathOf(kind.toLowerCase(), namespace, metadata.name));
        const ready = status.conditions.find(({ type }) => type === "Ready");
        expect(ready).toMatchObject({ status: "True", observedGeneration: now.generation });
      }, 30_000);
  }

  post(path: string, object: object) {
    return this.#requestJson(path, object);
  }

  mergePatch(path: string, patch: object) {
    return this.#requestJson(path, patch, "PATCH", "application/merge-patch+json");
  }

  /** As `kubectl create token`. `spec` is that of a TokenRequest. */
  async createToken(namespace: string, account: string, spec: object = {}): Promise<string> {
    return (await this.post(`${pathOf("serviceaccount", namespace, account)}/token`, { spec })).status.token;
  }

  restart(meanwhile?: () => Promise<unknown>): Promise<void> {
    return this.#controlPlane.restartApiServer(meanwhile);
  }
}
