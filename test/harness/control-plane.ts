import { generateKeyPairSync } from "node:crypto";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { API_VERSION } from "@scopeward/crds";
import { type Dispatcher, Pool } from "undici";
import { expect, inject } from "vitest";
import { programPath } from "./kubernetes-programs.ts";
import { Process } from "./process.ts";
import { eventually, reservePort } from "./scratch.ts";

export const ADMIN_TOKEN = "admin-token";

/** An unused control plane still takes CPU, so it is stopped after this long. */
const IDLE_TIMEOUT_MS = 10_000;
/** Runs a program, and kills it when standard input closes. Vitest ends a worker without running any of its hooks. */
const KILL_WITH_PARENT = 'exec 3<&0; (read -r _ <&3; kill -KILL $$) >/dev/null 2>&1 & exec "$@"';

/**
 * The etcd and kube-apiserver processes. Starting them takes about five seconds of CPU, so the test files of one worker
 * use them in turn. Only one test has them at a time, and all that it stored is deleted before the next gets them.
 */
export class ControlPlane {
  static readonly #idle = new Set<ControlPlane>();

  port!: number;
  readonly #folder = mkdtempSync(join(inject("runFolder"), "control-plane-"));
  #etcdUrl!: string;
  #etcd!: Process;
  #apiServer!: Process;
  #pool: Pool | undefined;
  /** etcd's revision once the API server had created its own objects. */
  #initialRevision!: number;
  #idleTimer: NodeJS.Timeout | undefined;

  /** Resolves to an empty control plane, which is the caller's alone until `teardown` stops. */
  static async acquire(teardown: Teardown): Promise<ControlPlane> {
    const [reused] = ControlPlane.#idle;
    const plane = reused ?? new ControlPlane();
    ControlPlane.#idle.delete(plane);
    clearTimeout(plane.#idleTimer);
    try {
      await (reused ? plane.#reset() : plane.#start());
    } catch (error) {
      await plane.#stop();
      throw error;
    }
    teardown.defer(() => plane.#release());
    return plane;
  }

  get caFile(): string {
    return join(this.#folder, "certs/apiserver.crt");
  }

  /** Sends a request as the admin. A PATCH is a server-side apply, unless `type` says otherwise. */
  request(
    path: string,
    body?: object,
    method = body ? "POST" : "GET",
    type?: string,
  ): Promise<Dispatcher.ResponseData> {
    this.#pool ??= new Pool(`https://127.0.0.1:${this.port}`, { connect: { ca: readFileSync(this.caFile) } });
    const headers = {
      authorization: `Bearer ${ADMIN_TOKEN}`,
      "content-type": type ?? (method === "PATCH" ? "application/apply-patch+yaml" : "application/json"),
    };
    return this.#pool.request({ method, path, headers, body: JSON.stringify(body), bodyTimeout: 0 });
  }

  async restartApiServer(meanwhile?: () => Promise<unknown>): Promise<void> {
    await this.#apiServer.stop("SIGKILL");
    await meanwhile?.();
    await this.#startApiServer();
  }

  async #start(): Promise<void> {
    this.port = await reservePort();
    this.#etcdUrl = `http://127.0.0.1:${await reservePort()}`;
    this.#etcd = this.#spawn("etcd", [
      "--data-dir=etcd",
      "--unsafe-no-fsync",
      `--listen-client-urls=${this.#etcdUrl}`,
      `--advertise-client-urls=${this.#etcdUrl}`,
      "--listen-peer-urls=http://127.0.0.1:0",
    ]);
    const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
    writeFileSync(join(this.#folder, "sa.key"), privateKey.export({ type: "pkcs1", format: "pem" }));
    writeFileSync(join(this.#folder, "tokens.csv"), `${ADMIN_TOKEN},admin,admin,system:masters\n`);
    await this.#startApiServer();
    // The API server creates these in the background, possibly after it is ready.
    for (const path of ["default", "kube-system", "kube-public", "kube-node-lease", "default/services/kubernetes"])
      await this.#untilStatus(`/api/v1/namespaces/${path}`, 200);
    this.#initialRevision = Number((await this.#callEtcd("range", { key: btoa("/") })).header.revision);
  }

  /** Deletes in etcd itself, since with no controllers the API server never finishes deleting a namespace. */
  async #reset(): Promise<void> {
    const { kvs = [] } = await this.#callEtcd("range", {
      key: btoa("/registry/"),
      range_end: btoa("/registry0"),
      keys_only: true,
      min_create_revision: this.#initialRevision + 1,
    });
    // The newest first, so that a resource goes before its definition. One at a time, as the API server would.
    kvs.sort((a, b) => b.create_revision - a.create_revision);
    for (const { key } of kvs) await this.#callEtcd("deleterange", { key });
    await this.#untilStatus(`/apis/${API_VERSION}`, 404);
  }

  async #release(): Promise<void> {
    // A test that failed during a restart has left no API server.
    if (this.#apiServer.child.killed) return this.#stop();
    // Closes the watches that a test has left open.
    await this.#pool?.destroy();
    this.#pool = undefined;
    ControlPlane.#idle.add(this);
    this.#idleTimer = setTimeout(() => this.#stop(), IDLE_TIMEOUT_MS).unref();
  }

  async #stop(): Promise<void> {
    ControlPlane.#idle.delete(this);
    await Promise.all([this.#pool?.destroy(), this.#apiServer?.stop("SIGKILL"), this.#etcd?.stop("SIGKILL")]);
  }

  async #callEtcd(method: string, body: object) {
    const response = await fetch(`${this.#etcdUrl}/v3/kv/${method}`, { method: "POST", body: JSON.stringify(body) });
    if (!response.ok) throw new Error(`etcd ${method}: ${await response.text()}`);
    return response.json();
  }

  #untilStatus(path: string, expected: number): Promise<void> {
    return eventually(async () => {
      const { statusCode, body } = await this.request(path);
      expect(statusCode, await body.text()).toBe(expected);
    }, 60_000);
  }

  #spawn(name: string, args: string[]): Process {
    return new Process("sh", ["-c", KILL_WITH_PARENT, name, programPath(name), ...args], {}, this.#folder);
  }

  async #startApiServer(): Promise<void> {
    this.#apiServer = this.#spawn("kube-apiserver", [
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
    await this.#apiServer.line("stderr", /Serving securely/);
    await this.#untilStatus("/readyz", 200);
  }
}
