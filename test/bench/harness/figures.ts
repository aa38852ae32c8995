export const ROUNDS = Number(process.env.ROUNDS ?? 5);

/** For a rate. A neighbour on the host slows a machine for seconds at a time, which many short turns even out. */
export const SHORT_TURNS = { rounds: 3 * ROUNDS, seconds: 2 };

type Figures = Record<string, number>;
/** By contender, then by what was measured: a value for each round. */
export type Results = Record<string, Record<string, number[]>>;

export const percentile = (all: number[], share: number) =>
  all.toSorted((a, b) => a - b)[Math.ceil(all.length * share) - 1];
export const median = (all: number[]) => percentile(all, 0.5);
export const shown = (value: number) => value.toLocaleString("en", { maximumSignificantDigits: 3 });

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function record(results: Results, name: string, figures: Figures): void {
  results[name] ??= {};
  for (const [what, value] of Object.entries(figures)) results[name][what] = [...(results[name][what] ?? []), value];
}

/** So that whatever else slows the machine slows them all. */
export async function inTurns(contenders: Record<string, () => Promise<Figures>>, rounds = ROUNDS): Promise<Results> {
  const results: Results = {};
  for (let round = 0; round < rounds; round++)
    for (const [name, measure] of Object.entries(contenders)) record(results, name, await measure());
  return results;
}

/** Medians, the least and the most, and the first contender's median as a multiple of each other's. */
export function report(title: string, results: Results): void {
  console.log(`\n${title}`);
  for (const what of new Set(Object.values(results).flatMap(Object.keys))) {
    const rows = Object.entries(results).filter(([, figures]) => what in figures);
    const [first, { [what]: own }] = rows[0];
    for (const [name, { [what]: all }] of rows) {
      const spread = `${shown(Math.min(...all))} to ${shown(Math.max(...all))}`;
      const ratio = name === first ? "" : ` | ${first}: ${shown(median(own) / median(all))} times that`;
      console.log(`  ${what} | ${name} | ${shown(median(all))} (${spread})${ratio}`);
    }
  }
}
