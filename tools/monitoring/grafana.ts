/** PromQL, by the legend of its series. */
type Queries = Record<string, string>;

export interface Panel {
  title: string;
  description: string;
  queries: Queries;
  width: number;
  height: number;
  isInstant: boolean;
  /** Grafana's own fields for this type of panel. */
  display: { type: string };
}

export const DATASOURCE = { type: "prometheus", uid: "$datasource" };
const GRID_WIDTH = 24;

/** The base colour, and then the colour for values from each threshold up. */
export type Colours = [base: string, ...steps: [from: number, colour: string][]];

/** A panel with one current value. Missing data is grey, so that it does not look healthy. */
export function stat(title: string, description: string, query: string, colours: Colours, unit = "none"): Panel {
  const [base, ...steps] = colours;
  const defaults = {
    unit,
    decimals: 0,
    color: { mode: "thresholds" },
    thresholds: {
      mode: "absolute",
      steps: [{ value: null, color: base }, ...steps.map(([value, color]) => ({ value, color }))],
    },
    mappings: [{ type: "special", options: { match: "null+nan", result: { text: "No data", color: "gray" } } }],
  };
  const options = { colorMode: "background", graphMode: "none", reduceOptions: { calcs: ["lastNotNull"] } };
  const display = { type: "stat", fieldConfig: { defaults, overrides: [] }, options };
  return { title, description, queries: { [title]: query }, width: 4, height: 3, isInstant: true, display };
}

export function graph(title: string, description: string, unit: string, queries: Queries): Panel {
  const display = {
    type: "timeseries",
    fieldConfig: { defaults: { unit, min: 0, custom: { fillOpacity: 10, showPoints: "never" } }, overrides: [] },
    options: {
      legend: { showLegend: true, displayMode: "list", placement: "bottom", calcs: [] },
      tooltip: { mode: "multi", sort: "desc" },
    },
  };
  return { title, description, queries, width: 8, height: 7, isInstant: false, display };
}

/** A table with the labels of each series as a row. */
export function list(title: string, description: string, query: string, whenEmpty: string): Panel {
  const display = {
    type: "table",
    fieldConfig: { defaults: { noValue: whenEmpty }, overrides: [] },
    transformations: [{ id: "organize", options: { excludeByName: { Time: true, Value: true } } }],
  };
  return { title, description, queries: { "": query }, width: GRID_WIDTH, height: 5, isInstant: true, display };
}

/** Gives each panel its id and its place: left to right, and then down. */
export function layOut(rows: Record<string, Panel[]>): object[] {
  const placed: object[] = [];
  let bottom = 0;
  for (const [title, panels] of Object.entries(rows)) {
    const gridPos = { x: 0, y: bottom++, w: GRID_WIDTH, h: 1 };
    placed.push({ id: placed.length + 1, type: "row", title, collapsed: false, panels: [], gridPos });
    let [x, y] = [0, bottom];
    for (const panel of panels) {
      if (x + panel.width > GRID_WIDTH) [x, y] = [0, bottom];
      placed.push({ id: placed.length + 1, ...modelOf(panel), gridPos: { x, y, w: panel.width, h: panel.height } });
      x += panel.width;
      bottom = Math.max(bottom, y + panel.height);
    }
  }
  return placed;
}

function modelOf({ title, description, queries, isInstant, display }: Panel): object {
  const targets = Object.entries(queries).map(([legendFormat, expr], index) => ({
    refId: String.fromCharCode(65 + index),
    datasource: DATASOURCE,
    expr,
    legendFormat,
    format: display.type === "table" ? "table" : "time_series",
    instant: isInstant,
    range: !isInstant,
  }));
  return { title, description, ...display, datasource: DATASOURCE, targets };
}
