import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PodMonitor } from "@kubernetes-models/prometheus-operator/monitoring.coreos.com/v1/PodMonitor";
import { PrometheusRule } from "@kubernetes-models/prometheus-operator/monitoring.coreos.com/v1/PrometheusRule";
import { ServiceMonitor } from "@kubernetes-models/prometheus-operator/monitoring.coreos.com/v1/ServiceMonitor";
import { beforeAll, describe, expect, it } from "vitest";
import { parse, parseAllDocuments, stringify } from "yaml";
import { CHART, render } from "../harness/chart.ts";
import { HAS_KUBERNETES, programPath } from "../harness/kubernetes-programs.ts";
import { run } from "../harness/process.ts";
import { scratchFolder, untilFileEnds } from "../harness/scratch.ts";
import { DASHBOARD, RULE_GROUPS, SCRAPE_JOBS } from "../monitoring/shipped.ts";

const OWN_LABEL = { "app.kubernetes.io/name": "scopeward" };
const MONITORS = { serviceMonitor: true, podMonitor: true };

/** By kind. */
const monitoringIn = (objects) =>
  Object.fromEntries(
    objects
      .filter(
        ({ apiVersion, metadata }) => apiVersion.startsWith("monitoring.") || metadata.name === "scopeward-dashboard",
      )
      .map((object) => [object.kind, object]),
  );

describe.skipIf(!HAS_KUBERNETES)("the chart's monitoring", () => {
  it("is off by default", async () => {
    expect(monitoringIn(await render({}))).toEqual({});
  });

  describe("with everything on", () => {
    let made: ReturnType<typeof monitoringIn>;
    beforeAll(async () => {
      const dashboard = { enabled: true, labels: { folder: "security" } };
      made = monitoringIn(
        await render({ metrics: { ...MONITORS, prometheusRule: true, labels: { release: "stack" }, dashboard } }),
      );
    });

    it.each(Object.entries({ PodMonitor, PrometheusRule, ServiceMonitor }))(
      "has a valid %s that Prometheus can select",
      (kind, model) => {
        expect(() => new model(made[kind]).validate()).not.toThrow();
        expect(made[kind].metadata).toEqual({
          name: "scopeward",
          namespace: "scopeward",
          labels: { ...OWN_LABEL, release: "stack" },
        });
      },
    );

    it("has the rules and the dashboard of deploy/monitoring, with their own templates intact", () => {
      expect(made.PrometheusRule.spec).toEqual({ groups: RULE_GROUPS });
      expect(JSON.parse(made.ConfigMap.data["scopeward.json"])).toEqual(DASHBOARD);
      expect(made.ConfigMap.metadata.labels).toEqual({ ...OWN_LABEL, grafana_dashboard: "1", folder: "security" });
    });

    it("labels its targets as scrape.yaml does", () => {
      // The Prometheus operator adds `namespace` and `pod` itself.
      const expected = SCRAPE_JOBS.map(({ relabel_configs }) =>
        relabel_configs
          .filter(({ target_label }) => target_label && !["namespace", "pod"].includes(target_label))
          .map(({ source_labels, target_label, ...rest }) => ({
            action: "replace",
            sourceLabels: source_labels,
            targetLabel: target_label,
            ...rest,
          })),
      );
      const endpoints = [...made.ServiceMonitor.spec.endpoints, ...made.PodMonitor.spec.podMetricsEndpoints];
      expect(endpoints.map(({ relabelings }) => relabelings)).toEqual(expected);
    });
  });

  describe("after --reuse-values from a release with no alerts and no dashboard", () => {
    const teardown = untilFileEnds();
    let chart: string;
    // Helm then takes the old release's values for the chart's defaults.
    beforeAll(() => {
      chart = scratchFolder(teardown);
      cpSync(CHART, chart, { recursive: true });
      const values = parse(readFileSync(join(CHART, "values.yaml"), "utf8"));
      values.metrics = { ...MONITORS, interval: "30s", labels: {} };
      writeFileSync(join(chart, "values.yaml"), stringify(values));
    });

    it.each([
      ["logLevel=info", {}],
      ["metrics.prometheusRule=true", { PrometheusRule: {} }],
      ["metrics.dashboard.enabled=true", { ConfigMap: { grafana_dashboard: "1" } }],
      ["metrics.dashboard.enabled=true,metrics.dashboard.labels.mine=a", { ConfigMap: { mine: "a" } }],
    ])("renders with --set %s", async (setting, more) => {
      const { code, stdout, stderr } = await run(programPath("helm"), ["template", chart, "--set", setting]);
      expect(code, stderr).toBe(0);
      const made = monitoringIn(parseAllDocuments(stdout).flatMap((document) => document.toJS() ?? []));
      const expected = Object.entries({ PodMonitor: {}, ServiceMonitor: {}, ...more });
      expect(Object.fromEntries(Object.entries(made).map(([kind, { metadata }]) => [kind, metadata.labels]))).toEqual(
        Object.fromEntries(expected.map(([kind, labels]) => [kind, { ...OWN_LABEL, ...labels }])),
      );
    });
  });
});
