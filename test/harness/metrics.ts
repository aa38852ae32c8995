import { scrape } from "./calls.ts";

/** The sum of the series of a metric whose labels contain `having`. */
export async function sumOfMetric(port: number, metric: string, having = ""): Promise<number> {
  const lines = (await scrape(port)).split("\n");
  const series = lines.filter((line) => /^\w+/.exec(line)?.[0] === metric && line.includes(having));
  return series.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
}
