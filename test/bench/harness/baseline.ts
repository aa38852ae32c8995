import { join, resolve } from "node:path";

/** The command of another checkout, which `make setup` has built. Its sidecar is measured in turns with this one's. */
export const BASELINE = process.env.BASELINE && join(resolve(process.env.BASELINE), "bin/scopeward");
