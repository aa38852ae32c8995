import { randomUUID } from "node:crypto";
import { expect, inject, onTestFailed, onTestFinished } from "vitest";
import { CHART } from "../../harness/chart.ts";
import { Kubectl } from "../../harness/kubectl.ts";
import { allow, client, RESTRICTED, server } from "../../harness/manifests.ts";
import { eventually } from "../../harness/scratch.ts";
import { TOOLS_IMAGE } from "./images.ts";

export { CHART };

export const cluster = new Kubectl(inject("cluster"), 90_000);

const namespaceOf = (name: string, level: string) => ({
  apiVersion: "v1",
  kind: "Namespace",
  metadata: { name, labels: { "scopeward.dev/e2e": "true", "pod-security.kubernetes.io/enforce": level } },
});

export async function collectDiagnostics(namespace: string): Promise<string> {
  const commands = [
    "get pods,scopeward -o wide",
    "get events",
    "logs --prefix --all-containers --tail=25 -l app.kubernetes.io/name!=none",
  ];
  const outputs = await Promise.all(commands.map((command) => cluster.tryKubectl(`-n ${namespace} ${command}`)));
  return outputs.map(({ stdout, stderr }) => stdout + stderr).join("\n");
}

/** Installs the chart with no values, unless an earlier test has. */
export async function install(): Promise<void> {
  if ((await cluster.try("helm", "status scopeward -n scopeward")).code === 0) return;
  await cluster.apply(namespaceOf("scopeward", "restricted"));
  await cluster
    .helm(["install", "scopeward", CHART, "-n", "scopeward", "--wait", "--timeout=4m"])
    .catch(async (error) => {
      throw new Error(`${error.message}\n${await collectDiagnostics("scopeward")}`);
    });
}

export const container = (name: string, more: object = {}) => ({
  name,
  image: TOOLS_IMAGE,
  command: ["node", "/app/server.js"],
  securityContext: RESTRICTED,
  resources: { requests: { cpu: "5m" } },
  ...more,
});

export const ON_LOOPBACK = { env: [{ name: "HOST", value: "127.0.0.1" }] };
export const PROBED = {
  readinessProbe: { httpGet: { path: "/healthz", port: 3000 }, periodSeconds: 1, timeoutSeconds: 3 },
};

/** A namespace for one test, with the client `bot` and a pod that calls as it. */
export class Team {
  readonly ns = `team-${randomUUID().slice(0, 8)}`;

  static async create(level = "restricted"): Promise<Team> {
    const team = new Team();
    onTestFinished(() => void cluster.kubectl(`delete namespace ${team.ns} --ignore-not-found --wait=false`));
    onTestFailed(async () => console.error(await collectDiagnostics(team.ns), await collectDiagnostics("scopeward")));
    await cluster.apply(namespaceOf(team.ns, level));
    await eventually(() => team.kubectl("get serviceaccount default"));
    return team;
  }

  kubectl(args: string | string[], input?: string | object[]): Promise<string> {
    return cluster.kubectl(["-n", this.ns, ...(typeof args === "string" ? args.split(" ") : args)], input);
  }

  url(name = "tools"): string {
    return `http://${name}-scopeward.${this.ns}.svc/mcp`;
  }

  deployment(name: string, app: object = PROBED, labels: object = { "scopeward.dev/server": name }) {
    const template = {
      metadata: { labels: { app: name, ...labels } },
      spec: { containers: [container("server", app)] },
    };
    return {
      apiVersion: "apps/v1",
      kind: "Deployment",
      metadata: { name, namespace: this.ns },
      spec: { selector: { matchLabels: { app: name } }, template },
    };
  }

  /** A server that `bot` may call, with one pod. The Deployment goes first, as Helm would send it. */
  async protect(name = "tools", spec: object = {}, app?: object): Promise<void> {
    await cluster.apply(this.deployment(name, app), allow(this.ns, name, "bot", "read"), server(this.ns, name, spec));
    await this.kubectl(`rollout status deployment/${name} --timeout=120s`);
    await this.kubectl(`wait --for=condition=Ready mcptoolserver/${name} scopepolicy/${name} --timeout=60s`);
  }

  async startCaller(secretName = "bot-oauth"): Promise<void> {
    if (secretName === "bot-oauth") await cluster.apply(client(this.ns, "bot"));
    await eventually(() => this.kubectl(`get secret ${secretName}`));
    const feedToken = { serviceAccountToken: { audience: "scopeward-feed", path: "token" } };
    const spec = {
      terminationGracePeriodSeconds: 1,
      containers: [
        container("caller", {
          command: ["sleep", "3600"],
          env: [{ name: "NODE_EXTRA_CA_CERTS", value: "/oauth/ca.crt" }],
          volumeMounts: ["oauth", "feed"].map((name) => ({ name, mountPath: `/${name}` })),
        }),
      ],
      volumes: [
        { name: "oauth", secret: { secretName } },
        { name: "feed", projected: { sources: [feedToken] } },
      ],
    };
    await cluster.apply({ apiVersion: "v1", kind: "Pod", metadata: { name: "caller", namespace: this.ns }, spec });
    await this.kubectl("wait --for=condition=Ready pod/caller --timeout=120s");
  }

  /** Runs one of the actions of fixtures/caller.js in the caller's pod. */
  async caller(...action: unknown[]) {
    return JSON.parse(await this.kubectl(["exec", "caller", "--", "node", "/app/caller.js", JSON.stringify(action)]));
  }

  async pods(app = "tools") {
    return (await cluster.get(`-n ${this.ns} pods -l app=${app}`)).items.filter(
      ({ metadata }) => !metadata.deletionTimestamp,
    );
  }

  /** Calls the server's own port at the pod's address, with no token. */
  async callPodDirectly(app = "tools") {
    const [{ status }] = await this.pods(app);
    return this.caller("callWithoutToken", `http://${status.podIP}:3000/mcp`);
  }

  /** A Service takes a moment to follow a pod that has just become ready. */
  async untilServed(name = "tools"): Promise<void> {
    await expect.poll(async () => (await this.caller("callWithoutToken", this.url(name))).reason).toBe("missing_token");
  }

  until(what: string, expected: string, type?: string): Promise<string> {
    return cluster.until(this.ns, what, expected, type);
  }
}
