import { type Html, html } from "../../ui/pages/html.ts";
import { formatCount } from "../../ui/pages/tables.ts";

export interface Bar {
  label: string;
  value: number;
}

const WIDTH = 560;
const HEIGHT = 170;
const PLOT = { left: 44, top: 10, width: 508, height: 134 };
const MAX_LABELS = 6;

/** The smallest round number that is at least `peak`, and whose half is an integer. */
function axisMaximum(peak: number): number {
  const unit = 10 ** Math.floor(Math.log10(Math.max(1, peak)));
  return unit * ([2, 4, 6, 8, 10].find((step) => step * unit >= peak) ?? 10);
}

/** Renders SVG on the server, because the pages have no JavaScript. */
export function barChart(kind: "calls" | "refusals", name: string, bars: Bar[]): Html {
  const peak = bars.reduce((most, bar) => (bar.value > most.value ? bar : most), { label: "", value: 0 });
  const ceiling = axisMaximum(peak.value);
  const step = PLOT.width / bars.length;
  const yOf = (value: number): number => PLOT.top + PLOT.height * (1 - value / ceiling);
  const xOf = (index: number, share: number): string => (PLOT.left + (index + share) * step).toFixed(1);
  const compact = new Intl.NumberFormat("en", { notation: "compact" });
  const grid = [0, ceiling / 2, ceiling].map(
    (value) => html`<line x1="${PLOT.left}" x2="${PLOT.left + PLOT.width}" y1="${yOf(value)}" y2="${yOf(value)}"/>
<text x="${PLOT.left - 8}" y="${yOf(value) + 4}" text-anchor="end">${compact.format(value)}</text>`,
  );
  const columns = bars.map(({ label, value }, index) => {
    const height = value > 0 ? Math.max(1.5, yOf(0) - yOf(value)) : 0;
    const isLabelled = index % Math.ceil(bars.length / MAX_LABELS) === 0;
    return html`<rect x="${xOf(index, 0.12)}" y="${(yOf(0) - height).toFixed(1)}" width="${(0.76 * step).toFixed(1)}" height="${height.toFixed(1)}" rx="1.5"><title>${label}: ${formatCount(value)}</title></rect>${
      isLabelled && html`<text x="${xOf(index, 0.5)}" y="${HEIGHT - 8}" text-anchor="middle">${label}</text>`
    }`;
  });
  const total = bars.reduce((sum, { value }) => sum + value, 0);
  const summary = `${name}: ${formatCount(total)} in all${total > 0 ? `, and the most, ${formatCount(peak.value)}, at ${peak.label}` : ""}`;
  return html`<div class="card"><h2>${name}</h2>
<svg class="chart ${kind}" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${summary}">${grid}${columns}</svg></div>`;
}
