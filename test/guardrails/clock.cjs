// Preloaded in a sidecar. `new Date()`, by which rules tell the time, gives what the file CLOCK says. Tokens go by `Date.now()`.
const { readFileSync } = require("node:fs");

globalThis.Date = new Proxy(Date, {
  construct: (Real, args) => new Real(...(args.length > 0 ? args : [readFileSync(process.env.CLOCK, "utf8")])),
});
