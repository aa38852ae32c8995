import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import type { ClusterAccess } from "../../harness/kubectl.ts";
import { programPath } from "../../harness/kubernetes-programs.ts";
import { ROOT } from "../../harness/process.ts";
import { buildImages, execute } from "./images.ts";

/** Resolves once the cluster is up and has the images. */
type Provider = (teardown: Teardown, folder: string) => Promise<ClusterAccess>;

const K3S_IMAGE = "rancher/k3s:v1.34.1-k3s1";

const local: Provider = async (teardown, folder) => {
  const script = join(ROOT, "test/cluster/cluster.sh");
  execute(join(ROOT, "test/cluster/build.sh"), "all");
  const archives = await buildImages("buildah", folder);
  teardown.defer(() => execute(script, "down"));
  execute(script, "up");
  for (const archive of archives) execute(script, "load", archive);
  return { prefix: [script, "run"], env: { HOME: homedir() } };
};

const k3s: Provider = async (teardown, folder) => {
  const { K3sContainer } = await import("@testcontainers/k3s");
  const archives = await buildImages("docker", folder);
  const container = await new K3sContainer(K3S_IMAGE).start();
  teardown.defer(() => container.stop());
  for (const source of archives) {
    await container.copyFilesToContainer([{ source, target: "/tmp/image.tar" }]);
    const { exitCode, output } = await container.exec(["ctr", "-n", "k8s.io", "images", "import", "/tmp/image.tar"]);
    if (exitCode !== 0) throw new Error(`An image could not be loaded into k3s: ${output}`);
  }
  writeFileSync(join(folder, "kubeconfig"), container.getKubeConfig(), { mode: 0o600 });
  return { prefix: [], env: { HOME: folder, KUBECONFIG: join(folder, "kubeconfig") } };
};

const kubeconfig: Provider = async (teardown, folder) => {
  const [load, ...loadArgs] = process.env.E2E_LOAD_IMAGE?.split(" ") ?? [];
  if (!load)
    throw new Error('Set E2E_LOAD_IMAGE to a command that takes an image archive, such as "kind load image-archive".');
  const kubectl = programPath("kubectl");
  if (spawnSync(kubectl, ["get", "crd", "mcptoolservers.scopeward.dev"]).status === 0) {
    throw new Error("This cluster has Scopeward already, and the tests would remove it. Use a cluster of their own.");
  }
  for (const archive of await buildImages("docker", folder)) execute(load, ...loadArgs, archive);
  teardown.defer(() => {
    spawnSync(programPath("helm"), ["uninstall", "scopeward", "--namespace=scopeward"]);
    execute(kubectl, "delete", "namespaces", "--selector=scopeward.dev/e2e");
    execute(
      kubectl,
      "delete",
      "crd",
      "--ignore-not-found",
      ...["mcptoolservers", "oauthclients", "scopepolicies"].map((name) => `${name}.scopeward.dev`),
    );
  });
  return { prefix: [], env: { ...process.env } };
};

const PROVIDERS: Record<string, Provider> = { local, k3s, kubeconfig };

export function chooseCluster(): [name: string, start: Provider] {
  const hasDocker = (): boolean => spawnSync("docker", ["info"], { timeout: 20_000 }).status === 0;
  const name = process.env.E2E_CLUSTER || (hasDocker() ? "k3s" : "local");
  if (!Object.hasOwn(PROVIDERS, name))
    throw new Error(`E2E_CLUSTER must be one of ${Object.keys(PROVIDERS).join(", ")}.`);
  if (name === "local" && process.getuid?.() !== 0)
    throw new Error("With no Docker engine the tests build a cluster on this machine, which needs root and Debian.");
  return [name, PROVIDERS[name]];
}
