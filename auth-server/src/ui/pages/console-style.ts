/** For tables, charts and the rest of the console. */
export const CONSOLE_STYLE = `
body.console { max-width: 80rem; }
.console header { margin-bottom: .75rem; }
.console h1 { margin: 1.5rem 0 .75rem; font-size: 1.5rem; }
.console h2 { margin-top: 1.5rem; }
.console .card h2 { margin: 0 0 .5rem; font-size: 1rem; }
.console .signed-in { margin: 0; }
.tabs { display: flex; flex-wrap: wrap; gap: 0 1.5rem; border-bottom: 1px solid var(--line); }
.tabs a { margin-bottom: -1px; padding: .55rem 0; border-bottom: 2px solid transparent; color: var(--quiet); font-weight: 500; text-decoration: none; }
.tabs a:hover { color: var(--text); }
.tabs a[aria-current] { border-color: var(--accent); color: var(--text); font-weight: 650; }
.switch { display: flex; flex-wrap: wrap; gap: .25rem 1rem; margin-bottom: 1rem; font-size: .9rem; }
.switch a[aria-current] { color: var(--text); font-weight: 650; text-decoration: none; }
.badge { white-space: nowrap; }
.plain { background: var(--inset); color: var(--quiet); }

.table { margin-bottom: .75rem; overflow-x: auto; border: 1px solid var(--line); border-radius: .9rem; background: var(--card); }
table { width: 100%; border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
th, td { min-width: 6.5rem; padding: .55rem .9rem; text-align: left; vertical-align: baseline; }
th { color: var(--quiet); font-size: .8rem; font-weight: 600; white-space: nowrap; }
td { border-top: 1px solid var(--line); }
td a { text-underline-offset: .3em; }
td time { white-space: nowrap; }
td button { min-height: 2rem; padding: .15rem .7rem; white-space: nowrap; }
td summary { padding: 0; color: inherit; font-weight: 500; }
td .facts { min-width: 18rem; margin: .5rem 0; gap: .15rem 1rem; font-size: .85rem; }
.onward { text-align: center; }

.filters { display: grid; grid-template-columns: repeat(auto-fill, minmax(10.5rem, 1fr)); align-items: end; gap: .6rem .75rem; margin-bottom: 1rem; }
.filters .field { margin: 0; font-size: .85rem; }
.filters input, .filters select { height: 2.75rem; }
.field select { display: block; width: 100%; margin-top: .3rem; padding: 0 .5rem; border: 1px solid var(--edge); border-radius: .5rem; background: var(--card); color: inherit; font: inherit; font-size: 1rem; }
::placeholder { color: var(--quiet); opacity: 1; }

.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(9.5rem, 1fr)); gap: .75rem; margin: 0 0 .75rem; padding: 0; list-style: none; }
.tiles a { display: block; height: 100%; padding: .8rem 1.1rem; border: 1px solid var(--line); border-radius: .9rem; background: var(--card); color: var(--quiet); font-size: .9rem; text-decoration: none; }
.tiles a:hover { border-color: var(--accent); }
.tiles strong { display: block; color: var(--text); font-size: 1.6rem; line-height: 1.3; }
.tiles .urgent strong { color: var(--bad); }
.halves { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 28rem), 1fr)); gap: 0 .75rem; }
.halves > * { min-width: 0; }
.chart { display: block; width: 100%; }
.chart text { fill: var(--quiet); font-size: 12px; }
.chart line { stroke: var(--line); }
.chart.calls rect { fill: var(--accent); }
.chart.refusals rect { fill: var(--bad); }
`;
