export const BASE_STYLE = `
:root {
  --page: #f4f5f9; --card: #fff; --inset: #f4f5f9; --line: #dfe2ec; --edge: #80879b;
  --text: #171b29; --quiet: #555d73; --accent: #3f4fd6; --on-accent: #fff;
  --good: #11633a; --good-bg: #e2f5ea; --warn: #74490a; --warn-bg: #fdf2d9; --bad: #ac2222; --bad-bg: #fdeaea;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0f1219; --card: #191d28; --inset: #11141d; --line: #2d3345; --edge: #717a92;
    --text: #e9ebf3; --quiet: #a4abbf; --accent: #9aa6ff; --on-accent: #10142b;
    --good: #84deac; --good-bg: #14301f; --warn: #f0ca7a; --warn-bg: #33290f; --bad: #ffa3a3; --bad-bg: #3a1a1c;
  }
}

* { box-sizing: border-box; }
body {
  margin: 0 auto; padding: 1.5rem 1rem 3rem; background: var(--page); color: var(--text); overflow-wrap: anywhere;
  font: 1rem/1.5 Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif;
}
body.narrow { max-width: 34rem; padding-top: clamp(1.5rem, 6vh, 4rem); }
body.wide { max-width: 52rem; }
header { display: flex; align-items: center; justify-content: space-between; gap: 1rem; margin-bottom: 1.5rem; }
.narrow header { justify-content: center; }
.brand { display: flex; align-items: center; gap: .6rem; font-size: 1.15rem; font-weight: 650; }
.brand img { height: 2rem; max-width: 10rem; object-fit: contain; }

h1 { margin: 0 0 1rem; font-size: 1.4rem; line-height: 1.25; letter-spacing: -.015em; }
.wide h1 { margin: 2.5rem 0 .25rem; font-size: 1.75rem; }
h2 { margin: 2.25rem 0 .75rem; font-size: 1.15rem; }
h3 { margin: 0 0 .25rem; font-size: 1.05rem; }
h3 .quiet { font-size: inherit; font-weight: 400; }
p, ol { margin: 0 0 1rem; }
ol { padding-left: 1.4rem; }
a { color: var(--accent); text-underline-offset: .15em; }
code, pre { font: .85em/1.5 ui-monospace, SFMono-Regular, Menlo, Consolas, monospace; }
small { display: block; margin-top: .15rem; color: var(--quiet); font-size: .85rem; }
small code { font-size: .95em; }
:focus-visible { outline: 3px solid var(--accent); outline-offset: 2px; }
.quiet { color: var(--quiet); font-size: .9rem; }
.footnote { margin-top: 1rem; text-align: center; }

.card { padding: clamp(1.1rem, 5vw, 2rem); border: 1px solid var(--line); border-radius: .9rem; background: var(--card); }
.card > :last-child { margin-bottom: 0; }
.wide .card { margin-bottom: .75rem; padding: 1.25rem; }
.wide .card p { margin-bottom: .6rem; }
.row { display: flex; flex-wrap: wrap; align-items: start; gap: 1rem; }
.row > div { flex: 1 1 16rem; }
.empty { padding: 1.5rem; border: 1px dashed var(--edge); border-radius: .9rem; color: var(--quiet); text-align: center; }
.signed-in { display: flex; flex-wrap: wrap; align-items: center; justify-content: center; gap: 0 .75rem; margin-top: 1rem; color: var(--quiet); font-size: .9rem; }

.notice { padding: .65rem .85rem; border-radius: .5rem; font-size: .9rem; }
.badge { padding: .1rem .55rem; border-radius: 1rem; font-size: .85rem; font-weight: 600; }
.good { background: var(--good-bg); color: var(--good); }
.warn { background: var(--warn-bg); color: var(--warn); }
.bad { background: var(--bad-bg); color: var(--bad); }

.facts, .setups { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: .6rem 1.25rem; margin: 0 0 1rem; }
.facts { padding: 1rem; border-radius: .6rem; background: var(--inset); font-size: .95rem; }
.facts dt { color: var(--quiet); }
dd { margin: 0; }
.setups { margin: .75rem 0 0; font-size: .95rem; }
.setups dt { font-weight: 600; }
@media (max-width: 30rem) {
  .facts, .setups { grid-template-columns: minmax(0, 1fr); gap: 0; }
  dd + dt { margin-top: .6rem; }
}
.chips { display: grid; gap: .3rem; margin: 0; padding: 0; list-style: none; font-size: .9rem; }
.chips code { margin-right: .25rem; padding: .15rem .45rem; border: 1px solid var(--line); border-radius: .35rem; }
.chips + * { margin-top: .75rem; }
.copy { margin: .5rem 0 .75rem; padding: .6rem .8rem; border-radius: .5rem; background: var(--inset); white-space: pre-wrap; -webkit-user-select: all; user-select: all; }
summary { width: fit-content; padding: .25rem 0; color: var(--accent); font-weight: 600; cursor: pointer; }

fieldset { min-width: 0; margin: 1.25rem 0; padding: 0; border: 0; }
legend { margin-bottom: .25rem; padding: 0; font-weight: 650; }
.choice { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: 0 .8rem; padding: .75rem 0; }
.choice + .choice { border-top: 1px solid var(--line); }
.choice input { width: 1.25rem; height: 1.25rem; margin: .125rem 0 0; accent-color: var(--accent); }
.choice label { font-weight: 500; cursor: pointer; }
.choice > div { grid-column: 2; }
.choice ul { margin: .15rem 0; padding-left: 1.1rem; color: var(--quiet); font-size: .9rem; }
.field { display: block; margin-bottom: 1rem; font-size: .95rem; font-weight: 500; }
.field input { display: block; width: 100%; margin-top: .3rem; padding: .6rem .75rem; border: 1px solid var(--edge); border-radius: .5rem; background: var(--card); color: inherit; font: inherit; font-size: 1rem; }
.divider { display: flex; align-items: center; gap: .75rem; margin: 1rem 0; color: var(--quiet); font-size: .9rem; }
.divider::before, .divider::after { content: ""; flex: 1; border-top: 1px solid var(--line); }

button { min-height: 2.75rem; padding: .5rem 1.1rem; border: 1px solid var(--edge); border-radius: .55rem; background: var(--card); color: inherit; font: inherit; font-weight: 600; cursor: pointer; }
button:hover { background: var(--inset); }
button.primary { border-color: var(--accent); background: var(--accent); color: var(--on-accent); }
button.primary:hover { filter: brightness(1.08); }
button.danger { color: var(--bad); }
button.link { padding: 0; border: 0; background: none; color: var(--accent); font-weight: 500; text-decoration: underline; text-underline-offset: .15em; white-space: nowrap; }
button.block { width: 100%; }
form + form { margin-top: .6rem; }
.wide .card h1, .card h3:has(+ .facts) { margin: 0 0 .75rem; }
.arguments { margin: 0 0 1rem; padding: .6rem .8rem; border-radius: .5rem; background: var(--inset); white-space: pre-wrap; overflow-wrap: anywhere; }
.linked { margin-bottom: .75rem; padding-top: .75rem; border-top: 1px solid var(--line); }
.linked form + form { margin: 0; }
.unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
.actions { display: flex; gap: .75rem; }
.actions + .actions { margin-top: .75rem; }
.actions button { flex: 1; }
`;
