import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Application } from "@kubernetes-models/argo-cd/argoproj.io/v1alpha1/Application";
import { Certificate } from "@kubernetes-models/cert-manager/cert-manager.io/v1/Certificate";
import { Issuer } from "@kubernetes-models/cert-manager/cert-manager.io/v1/Issuer";
import { HelmRelease } from "@kubernetes-models/flux-cd/helm.toolkit.fluxcd.io/v2/HelmRelease";
import { Kustomization } from "@kubernetes-models/flux-cd/kustomize.toolkit.fluxcd.io/v1/Kustomization";
import { GitRepository } from "@kubernetes-models/flux-cd/source.toolkit.fluxcd.io/v1/GitRepository";
import { HTTPRoute } from "@kubernetes-models/gateway-api/gateway.networking.k8s.io/v1/HTTPRoute";
import { PodMonitor } from "@kubernetes-models/prometheus-operator/monitoring.coreos.com/v1/PodMonitor";
import { PrometheusRule } from "@kubernetes-models/prometheus-operator/monitoring.coreos.com/v1/PrometheusRule";
import { ServiceMonitor } from "@kubernetes-models/prometheus-operator/monitoring.coreos.com/v1/ServiceMonitor";
import { authServerSettings } from "@scopeward/auth-server";
import { readSettings } from "@scopeward/core";
import { openApiOf } from "@scopeward/crds";
import { operatorSettings } from "@scopeward/operator";
import { beforeAll, describe, expect, it } from "vitest";
import { LuaFactory } from "wasmoon";
import { parse, parseAllDocuments } from "yaml";
import { ApiServer } from "../harness/api-server.ts";
import { CHART, render, tryRender } from "../harness/chart.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { ROOT } from "../harness/process.ts";
import { scratchFolder, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";

const read = (path: string) => readFileSync(join(ROOT, path), "utf8");
const MODELS = [
  Application,
  Certificate,
  Issuer,
  HelmRelease,
  Kustomization,
  GitRepository,
  HTTPRoute,
  PodMonitor,
  PrometheusRule,
  ServiceMonitor,
];
const modelOf = ({ apiVersion, kind }) =>
  MODELS.find((model) => model.apiVersion === apiVersion && model.kind === kind);
const named = (objects, kind: string) =>
  objects
    .filter((object) => object.kind === kind)
    .map(({ metadata }) => metadata.name)
    .sort();

const PRODUCTION = parse(read("deploy/production-values.yaml"));
const EVERYTHING = {
  issuer: "https://auth.example.com:8443/",
  watchNamespaces: ["default", "scopeward"],
  image: { digest: `sha256:${"0".repeat(64)}`, pullSecrets: ["pull"] },
  certificates: { source: "cert-manager" },
  httpRoute: { enabled: true, parentRefs: [{ name: "public" }] },
  metrics: { serviceMonitor: true, podMonitor: true, labels: { release: "prometheus" } },
  networkPolicies: { metricsFrom: [{ namespaceSelector: { matchLabels: { name: "monitoring" } } }] },
  webhook: { annotations: { "admissions.enforcer/disabled": "true" } },
  postgres: { storageClassName: "fast" },
  adminNamespaces: ["scopeward"],
  sidecar: { proxyPullSecrets: ["pull", "mirror"] },
  signIn: {
    providers: [
      { name: "a", issuer: "https://a.example", clientId: "a", existingSecret: "a", key: "k", recheck: false },
      { name: "b", issuer: "https://b.example", clientId: "b", requiredClaims: { hd: "example.com" } },
    ],
    caSecret: "ca",
    localUsers: { existingSecret: "users" },
    consentUrl: "https://consent.example.com/",
  },
  clients: { registration: { enabled: false }, documents: { hosts: ["claude.ai"] }, privateHosts: ["*.corp.example"] },
  branding: { name: 'A "B": C', logo: { existingConfigMap: "logo" }, contact: "it@example.com" },
  authServer: {
    replicas: 3,
    podLabels: { a: "b" },
    podAnnotations: { c: "d: e" },
    nodeSelector: { f: "g" },
    tolerations: [{ operator: "Exists" }],
    extraEnv: [{ name: "SCOPEWARD_KEY_PUBLISH_AHEAD", value: "1h" }],
  },
};

describe.skipIf(!HAS_KUBERNETES)("the chart", () => {
  const teardown = untilFileEnds();
  let api: ApiServer;
  beforeAll(async () => {
    api = await ApiServer.start(teardown);
    await api.kubectl(["apply", "--server-side", "-f", join(ROOT, "deploy/manifests/00-namespace.yaml")]);
  });

  describe.each([
    ["no values", {}],
    ["the production values", PRODUCTION],
    ["every other option", EVERYTHING],
  ])("with %s", (_name, values) => {
    it("renders the same bytes twice, with no Secret and no caBundle", async () => {
      const first = await tryRender(values);
      const second = await tryRender(values);
      expect([first.code, first.stdout]).toEqual([0, second.stdout]);
      // A CRD has `caBundle` as the name of a field.
      const others = first.stdout.split(/^---$/m).filter((text) => !/^kind: CustomResourceDefinition$/m.test(text));
      expect(others.join()).toMatch(/^kind: MutatingWebhookConfiguration$/m);
      expect(others.join()).not.toMatch(/^kind: Secret$|caBundle:/m);
    });

    it("renders objects that are valid in a restricted namespace, or against a third-party kind's schema", async () => {
      const objects = await render(values);
      for (const object of objects.filter(modelOf)) new (modelOf(object))(object).validate();
      const outcome = await api.tryKubectl(
        "create --dry-run=server --warnings-as-errors -f -",
        objects.filter((object) => !modelOf(object)),
      );
      expect([outcome.code, outcome.stderr]).toEqual([0, ""]);
    });

    it.each([
      ["scopeward-auth", authServerSettings],
      ["scopeward-operator", operatorSettings],
    ])(
      "gives %s only settings that it knows and accepts, and mounts the files that they name",
      async (name, schema) => {
        const [container] = (await render(values)).find(
          ({ kind, metadata }) => kind === "Deployment" && metadata.name === name,
        ).spec.template.spec.containers;
        const secrets = { DATABASE_URL: "postgres://db", REDIS_URL: "redis://cache", SCOPEWARD_LOCAL_USERS: "a:b" };
        const env = Object.fromEntries(
          container.env.map(({ name, value }) => [name, value ?? secrets[name] ?? "x".repeat(64)]),
        );
        expect(() => readSettings(schema, env)).not.toThrow();
        expect(Object.keys(openApiOf(schema).properties)).toEqual(
          expect.arrayContaining(Object.keys(env).filter((name) => !/_PASSWORD$|^NODE_/.test(name))),
        );
        const folders = Object.values(env).flatMap((value) => value.match(/\/etc\/scopeward\/[-\w]+/g) ?? []);
        expect(new Set((container.volumeMounts ?? []).map(({ mountPath }) => mountPath))).toEqual(new Set(folders));
      },
    );
  });

  it("passes sign-in values on as they were written, and renders with none, as after --reuse-values", async () => {
    const envOf = async (values: object) => {
      const auth = (await render(values)).find(
        ({ kind, metadata }) => kind === "Deployment" && metadata.name === "scopeward-auth",
      );
      return Object.fromEntries(auth.spec.template.spec.containers[0].env.map(({ name, value }) => [name, value]));
    };
    const env = await envOf({ ...EVERYTHING, branding: { name: "$(SCOPEWARD_MASTER_KEY)" } });
    expect(env).toMatchObject({ SCOPEWARD_BRAND_NAME: "$$(SCOPEWARD_MASTER_KEY)", SCOPEWARD_REGISTRATION: "false" });
    expect(JSON.parse(env.SCOPEWARD_OIDC_PROVIDERS)).toMatchObject([
      { recheck: false, clientSecretFile: "/etc/scopeward/oidc-a/secret" },
      { requiredClaims: { hd: "example.com" } },
    ]);
    expect(await envOf({ signIn: null, clients: null, branding: null, outboundProxy: null })).toMatchObject({
      SCOPEWARD_REGISTRATION: "true",
    });
  });

  it.each([
    ["0s", "0s"],
    [null, "30s"],
  ])("gives the operator an approvalWait of %s as %s", async (approvalWait, value) => {
    const operator = (await render({ sidecar: { approvalWait } })).find(
      ({ kind, metadata }) => kind === "Deployment" && metadata.name === "scopeward-operator",
    );
    expect(operator.spec.template.spec.containers[0].env).toContainEqual({ name: "SCOPEWARD_APPROVAL_WAIT", value });
  });

  it.each([
    [{ url: "http://proxy.example:3128" }, { value: "http://proxy.example:3128" }],
    [{ existingSecret: "proxy" }, { valueFrom: { secretKeyRef: { name: "proxy", key: "url" } } }],
  ])("gives the outbound proxy %j to the auth server alone, and limits no egress", async (given, source) => {
    const objects = await render({ outboundProxy: { ...given, noProxy: [".corp.example", "vendor.example"] } });
    const variables = objects
      .filter(({ kind }) => kind === "Deployment")
      .flatMap(({ metadata, spec }) =>
        spec.template.spec.containers[0].env.map((variable) => ({ of: metadata.name, ...variable })),
      );
    expect(variables.filter(({ name }) => name.endsWith("_PROXY"))).toEqual([
      { of: "scopeward-auth", name: "HTTPS_PROXY", ...source },
      { of: "scopeward-auth", name: "NO_PROXY", value: ".corp.example,vendor.example" },
    ]);
    const types = objects.filter(({ kind }) => kind === "NetworkPolicy").flatMap(({ spec }) => spec.policyTypes);
    expect(new Set(types)).toEqual(new Set(["Ingress"]));
  });

  it("for production runs no store of its own, and has budgets, an autoscaler and an Ingress for the public port alone", async () => {
    const objects = await render(PRODUCTION);
    expect([named(objects, "Deployment"), named(objects, "StatefulSet")]).toEqual([
      ["scopeward-auth", "scopeward-operator"],
      [],
    ]);
    expect([named(objects, "PodDisruptionBudget"), named(objects, "HorizontalPodAutoscaler")]).toEqual([
      ["scopeward-auth", "scopeward-operator"],
      ["scopeward-auth"],
    ]);
    expect(
      objects.find(({ kind, metadata }) => kind === "Deployment" && metadata.name === "scopeward-auth").spec.replicas,
    ).toBeUndefined();
    expect(objects.find(({ kind }) => kind === "Ingress").spec.rules).toMatchObject([
      { host: "auth.mcp.example.com", http: { paths: [{ backend: { service: { port: { number: 80 } } } }] } },
    ]);
  });

  it("has the other projects' kinds when they are asked for", async () => {
    const kinds = (await render(EVERYTHING)).filter(modelOf).map(({ kind }) => kind);
    expect(kinds.sort()).toEqual([
      "Certificate",
      "Certificate",
      "Certificate",
      "HTTPRoute",
      "Issuer",
      "Issuer",
      "PodMonitor",
      "ServiceMonitor",
    ]);
  });

  it.each([
    [{ isuer: "https://a.example" }, /isuer/],
    [{ authServer: { replica: 2 } }, /replica/],
    [{ operator: { resources: { limit: {} } } }, /limit/],
    [{ issuer: "http://a.example" }, /issuer/],
    [{ sidecar: { maxStaleness: "1d" } }, /maxStaleness/],
    [{ outboundProxy: { url: "http://me:secret@proxy.example" } }, /outboundProxy.url/],
    [{ outboundProxy: { url: "http://proxy.example", existingSecret: "a" } }, /not both/],
    [{ ingress: { enabled: true } }, /issuer must be set/],
    [{ issuer: "https://a.example", httpRoute: { enabled: true } }, /parentRefs must name/],
    [{ postgres: { caSecret: "ca" } }, /goes with postgres.existingSecret/],
    [{ operator: { podLabels: { "scopeward.dev/server": "x" } } }, /without its webhook/],
    [{ authServer: { podLabels: { "scopeward.dev/client": "x" } } }, /scopeward.dev\/client: .* without its webhook/],
  ])("refuses %j", async (values, message) => {
    expect(await tryRender(values)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  });

  it("renders the same objects as the kustomization, which the API server accepts", async () => {
    const built = parseAllDocuments(await api.kubectl(["kustomize", join(ROOT, "deploy/manifests")])).map((document) =>
      document.toJS(),
    );
    const byName = (objects) =>
      Object.fromEntries(objects.map((object) => [`${object.kind} ${object.metadata.name}`, object]));
    const { "Namespace scopeward": _, ...fromKustomize } = byName(built);
    const { "Pod scopeward-test": __, ...fromHelm } = byName(await render({}));
    expect(fromKustomize).toEqual(fromHelm);
    expect(
      (await api.tryKubectl(["apply", "--server-side", "--dry-run=server", "-k", join(ROOT, "deploy/manifests")]))
        .stderr,
    ).toBe("");
  });

  it("upgrades the CRDs with itself, and leaves them at an uninstall", async () => {
    const teardown = untilTestEnds();
    const cluster = await ApiServer.start(teardown);
    const older = join(scratchFolder(teardown), "scopeward");
    cpSync(CHART, older, { recursive: true });
    const file = join(older, "definitions/scopepolicies.yaml");
    const grantFieldsOf = ({ spec }) =>
      spec.versions[0].schema.openAPIV3Schema.properties.spec.properties.grants.items.properties;
    const definition = parse(readFileSync(file, "utf8"));
    delete grantFieldsOf(definition).via;
    writeFileSync(file, JSON.stringify(definition));
    const hasVia = async () => "via" in grantFieldsOf(await cluster.get("crd scopepolicies.scopeward.dev"));

    await cluster.helm(["install", "scopeward", older, "-n", "scopeward", "--create-namespace"]);
    expect(await hasVia()).toBe(false);
    await cluster.helm(["upgrade", "scopeward", CHART, "-n", "scopeward"]);
    expect(await hasVia()).toBe(true);
    await cluster.helm("uninstall scopeward -n scopeward");
    expect([
      await hasVia(),
      await cluster.kubectl("get mutatingwebhookconfigurations,validatingwebhookconfigurations -o name"),
    ]).toEqual([true, ""]);
  });

  it("has valid examples for Argo CD and Flux, with values that it accepts", async () => {
    const files = [
      "argo-cd/applications.yaml",
      ...readdirSync(join(ROOT, "deploy/gitops/flux")).map((name) => `flux/${name}`),
    ];
    const objects = files.flatMap((name) =>
      parseAllDocuments(read(`deploy/gitops/${name}`)).map((document) => document.toJS()),
    );
    for (const object of objects) new (modelOf(object))(object).validate();
    const values = objects.flatMap(({ spec }) => spec.values ?? spec.source?.helm?.valuesObject ?? []);
    expect(await Promise.all(values.map(async (given) => (await tryRender(given)).code))).toEqual([0, 0]);
  });
});

it("has the version of the command and of the image", () => {
  const { version } = JSON.parse(read("package.json"));
  expect(parse(readFileSync(join(CHART, "Chart.yaml"), "utf8"))).toMatchObject({ version, appVersion: version });
  expect(read("Makefile")).toContain(`scopeward:${version}\n`);
});

describe.each(["MCPToolServer", "OAuthClient", "ScopePolicy"])("Argo CD's health check for %s", (kind) => {
  const ready = (status: string, reason: string, observedGeneration = 2) => ({
    observedGeneration,
    conditions: [
      { type: "Isolated", status: "False", reason: "ServerReachable" },
      { type: "Ready", status, reason, message: "why" },
    ],
  });
  const notReady = (type: string, reason: string, observedGeneration = 2) => ({
    observedGeneration,
    conditions: [...ready("False", reason).conditions, { type, status: "True", reason, message: "why" }],
  });

  it.each([
    [{ observedGeneration: -1 }, "Progressing"],
    [ready("True", "InForce", 1), "Progressing"],
    [ready("True", "InForce"), "Healthy"],
    [notReady("Reconciling", "DatabaseUnavailable"), "Progressing"],
    [notReady("Reconciling", "URLConflict"), "Progressing"],
    [notReady("Stalled", "URLConflict"), "Degraded"],
    [notReady("Stalled", "URLConflict", 1), "Progressing"],
    // As Scopeward 0.1.0 writes them.
    [ready("False", "Propagating"), "Progressing"],
    [ready("False", "URLConflict"), "Degraded"],
  ])("reads %j as %s", async (status, health) => {
    const lua = await new LuaFactory().createEngine({ enableProxy: false });
    lua.global.set("obj", { metadata: { generation: 2 }, status });
    const script = parse(read("deploy/gitops/argo-cd/health-checks.yaml")).data[
      `resource.customizations.health.scopeward.dev_${kind}`
    ];
    expect(await lua.doString(script)).toEqual({ status: health, message: expect.any(String) });
    lua.global.close();
  });
});
