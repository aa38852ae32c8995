import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

const CACHE = join(homedir(), ".cache/scopeward-cluster");
const GO_BUILT = join(CACHE, "bin");

/** Programs built from Go modules come before those from conda-forge, since they match the cluster of `make e2e`. */
export function programPath(name: string): string {
  const folders = [process.env.KUBEBUILDER_ASSETS, GO_BUILT, join(CACHE, "conda/bin")];
  return join(folders.find((folder) => folder && existsSync(join(folder, name))) ?? GO_BUILT, name);
}

export const HAS_KUBERNETES = ["etcd", "kube-apiserver", "kubectl", "helm"].every((name) =>
  existsSync(programPath(name)),
);
