import { authServerSettings } from "@scopeward/auth-server";
import { operatorSettings } from "@scopeward/operator";
import { describe, expect, it } from "vitest";
import { render, tryRender } from "../harness/chart.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";

async function podsOf(values: object) {
  const objects = await render(values);
  return ["scopeward-auth", "scopeward-operator"].map((name) => {
    const { spec } = objects.find(({ kind, metadata }) => kind === "Deployment" && metadata.name === name).spec
      .template;
    const [{ env, volumeMounts }] = spec.containers;
    return {
      volumes: spec.volumes,
      volumeMounts,
      env: Object.fromEntries(env.map((one) => [one.name, one.value ?? one.valueFrom.secretKeyRef])),
    };
  });
}

describe.skipIf(!HAS_KUBERNETES)("the chart", () => {
  it("hands its webhooks, admin groups, retention, traces and other master key to the processes", async () => {
    const [auth, operator] = await podsOf({
      console: { adminGroups: ["security", "cn=platform admins,ou=groups"] },
      audit: { retention: "720h" },
      masterKey: { otherKey: "next" },
      tracing: { endpoint: "http://collector:4318", ratio: 0 },
      branding: { logo: { existingConfigMap: "logo" } },
      webhooks: [
        { name: "siem", url: "https://siem.example/in", events: ["*"], existingSecret: "siem" },
        { name: "slack", format: "slack", events: ["anomaly.raised"], existingSecret: "chat" },
      ],
    });
    const settings = authServerSettings.parse({
      ...auth.env,
      SCOPEWARD_MASTER_KEY: "k".repeat(32),
      SCOPEWARD_OTHER_MASTER_KEY: undefined,
      SCOPEWARD_ADMIN_KEYS: undefined,
    });
    expect(settings).toMatchObject({
      SCOPEWARD_ADMIN_GROUPS: ["security", "cn=platform admins,ou=groups"],
      SCOPEWARD_AUDIT_RETENTION: 720 * 3_600_000,
      OTEL_EXPORTER_OTLP_ENDPOINT: "http://collector:4318",
      SCOPEWARD_WEBHOOKS: [
        { name: "siem", url: "https://siem.example/in", secretFile: "/etc/scopeward/webhook-siem/secret" },
        { name: "slack", urlFile: "/etc/scopeward/webhook-slack/url" },
      ],
    });
    expect(auth.env.SCOPEWARD_OTHER_MASTER_KEY).toEqual({ name: "scopeward-generated", key: "next" });
    expect(auth.volumes).toContainEqual({ name: "webhook-slack", secret: { secretName: "chat" } });
    expect(auth.volumeMounts.map(({ name }) => name).sort()).toEqual(["logo", "tls", "webhook-siem", "webhook-slack"]);
    const tracing = {
      OTEL_EXPORTER_OTLP_ENDPOINT: "http://collector:4318",
      OTEL_TRACES_SAMPLER: "parentbased_traceidratio",
      OTEL_TRACES_SAMPLER_ARG: "0",
    };
    expect(operatorSettings.parse(operator.env)).toMatchObject({ ...tracing, SCOPEWARD_SIDECAR_TRACING: tracing });
  });

  it("renders with the values of a release that had none of these", async () => {
    const pods = await podsOf({
      console: null,
      audit: null,
      tracing: null,
      webhooks: null,
      masterKey: { otherKey: null },
    });
    expect(
      pods.flatMap(({ env }) => Object.keys(env)).filter((name) => /OTEL|AUDIT|WEBHOOKS|GROUPS|OTHER/.test(name)),
    ).toEqual([]);
  });

  it.each([
    [{ url: "https://x.example" }, "webhooks: a needs an existingSecret, with the key secret"],
    [{ format: "slack" }, "webhooks: a needs an existingSecret, with the key url"],
    [{ existingSecret: "s", events: ["server.made"] }, "/webhooks/0/events/0"],
    [{ secret: "in-plain-sight" }, "'secret'"],
  ])("refuses a webhook with %j", async (webhook, message) => {
    const { code, stderr } = await tryRender({ webhooks: [{ name: "a", events: ["*"], ...webhook }] });
    expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
  });
});
