import { readFileSync } from "node:fs";
import { BaseSequencer, type TestSpecification } from "vitest/node";

const USES_API_SERVER = /\b(Installation|ApiServer)\.start\(/;
const USES_CHROMIUM = /\blaunchChromium\(/;

function rankOf({ moduleId }: TestSpecification): number {
  const source = readFileSync(moduleId, "utf8");
  if (USES_API_SERVER.test(source)) return 0;
  return USES_CHROMIUM.test(source) ? 1 : 2;
}

/**
 * Runs the files that use an API server one after another, so that they share it (see control-plane.ts). Files that use
 * Chromium are next, since they are slow. Within each rank, Vitest's own order holds: the slowest or largest first.
 */
export class Sequencer extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const byProject = Map.groupBy(await super.sort(files), ({ project }) => project);
    return [...byProject.values()].flatMap((ofProject) => {
      const byRank = Object.groupBy(ofProject, rankOf);
      return Object.values(byRank).flat();
    });
  }
}
