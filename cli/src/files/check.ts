import { count } from "../output/terminal.ts";
import { findAllProblems } from "./lint.ts";
import { loadManifests, type Manifests } from "./load.ts";
import type { Problem } from "./problem.ts";

/** Loads and lints the files. Finding no resource is an error, so that checking the wrong folder does not pass. */
export async function checkFiles(
  paths: string[],
): Promise<{ manifests: Manifests; problems: Problem[]; resources: number }> {
  const manifests = await loadManifests(paths);
  const problems = findAllProblems(manifests);
  const resources = manifests.servers.length + manifests.clients.length + manifests.policies.length;
  if (resources === 0 && problems.length === 0) {
    const message = `there is no MCPToolServer, OAuthClient or ScopePolicy here (${count(manifests.files.length, "file")} read)`;
    problems.push({ severity: "error", file: paths.join(", "), line: 1, column: 1, message });
  }
  return { manifests, problems, resources };
}
