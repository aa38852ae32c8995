import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { ROOT } from "../harness/process.ts";

export interface Rule {
  alert: string;
  expr: string;
  labels: { severity: string };
  annotations: { summary: string; description: string; runbook: string };
}

const read = (name: string) => parse(readFileSync(join(ROOT, "deploy/monitoring", name), "utf8"));

export const RULE_FILE = join(ROOT, "deploy/monitoring/alerts.yaml");
export const RULE_GROUPS: { rules: Rule[] }[] = read("alerts.yaml").groups;
export const RULES = RULE_GROUPS.flatMap(({ rules }) => rules);
export const DASHBOARD = read("dashboard.json");
export const SCRAPE_JOBS = read("scrape.yaml").scrape_configs;
