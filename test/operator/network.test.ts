import { createServer } from "node:http";
import { HTTPRoute } from "@kubernetes-models/gateway-api/gateway.networking.k8s.io/v1/HTTPRoute";
import { listen } from "@scopeward/core";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { scrape } from "../harness/calls.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { server } from "../harness/manifests.ts";
import { eventually, reservePort, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";

/** Just enough for the API server to store HTTPRoutes. What is stored is checked against the real schema. */
const ROUTE_DEFINITION = {
  apiVersion: "apiextensions.k8s.io/v1",
  kind: "CustomResourceDefinition",
  metadata: {
    name: "httproutes.gateway.networking.k8s.io",
    annotations: { "api-approved.kubernetes.io": "unapproved, for a test" },
  },
  spec: {
    group: "gateway.networking.k8s.io",
    scope: "Namespaced",
    names: { kind: "HTTPRoute", plural: "httproutes" },
    versions: [
      {
        name: "v1",
        served: true,
        storage: true,
        subresources: { status: {} },
        schema: { openAPIV3Schema: { type: "object", "x-kubernetes-preserve-unknown-fields": true } },
      },
    ],
  },
};

describe.skipIf(!HAS_KUBERNETES)("an MCPToolServer's", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  let ns: string;
  beforeAll(async () => {
    cluster = await Installation.start(teardown);
  });
  beforeEach(async () => {
    ns = await cluster.namespace();
  });

  const patch = (what: string, body: object, ...flags: string[]) =>
    cluster.api.kubectl(["-n", ns, "patch", what, "--type=merge", "-p", JSON.stringify(body), ...flags]);
  const names = (kinds: string) => cluster.api.kubectl(`-n ${ns} get ${kinds} -o name`);

  describe("isolation", () => {
    it("is a NetworkPolicy that admits only the sidecar's ports, by number, whatever is done to it", async () => {
      await cluster.api.apply(server(ns, "tools"));
      await cluster.until(ns, "mcptoolserver tools", "Unknown NoPods", "Isolated");
      const spec = async () => (await cluster.api.get(`-n ${ns} networkpolicy tools-scopeward`)).spec;
      const expected = {
        podSelector: { matchLabels: { "scopeward.dev/server": "tools" } },
        policyTypes: ["Ingress"],
        ingress: [{ ports: [15750, 15751].map((port) => ({ protocol: "TCP", port })) }],
      };
      expect(await spec()).toEqual(expected);
      for (const change of [
        { ingress: [{}] },
        { podSelector: { matchLabels: { never: "matches" } } },
        { egress: [{}] },
      ]) {
        await patch("networkpolicy/tools-scopeward", { spec: change });
        await expect.poll(spec).toEqual(expected);
      }

      // The policy stays until the last pod without the redirect is deleted, not only terminating.
      await cluster.createPod(ns, "old", "tools");
      await patch("pod/old", { metadata: { finalizers: ["example.com/slow"] } });
      await cluster.api.apply(server(ns, "tools", { isolation: "Redirect" }));
      await cluster.until(ns, "mcptoolserver tools", "False SidecarMismatch");
      await cluster.api.kubectl(`-n ${ns} delete pod old --wait=false`);
      await cluster.until(ns, "mcptoolserver tools", "True InForce");
      expect(await spec()).toEqual(expected);
      await patch("pod/old", { metadata: { finalizers: null } });
      await expect.poll(() => names("networkpolicies")).toBe("");
    });

    it("is False where nothing enforces the policy, with an Event and a metric, and leaves the server Ready", async () => {
      // Here the pod's address is a loopback one, and no network plugin filters its traffic.
      const upstream = createServer((_request, response) => response.writeHead(404).end());
      untilTestEnds().defer(() => upstream.close());
      const port = await listen(upstream, { host: "127.0.0.1", port: 0 }, "a test");
      await cluster.api.apply(
        server(ns, "tools", {
          upstream: { port },
          sidecar: { port: await reservePort(), metricsPort: await reservePort() },
        }),
      );
      await cluster.runSidecarOf(await cluster.createPod(ns, "tools-0", "tools"));
      await cluster.markSidecarRunning(ns, "tools-0", { podIP: "127.0.0.1" });

      const advice = /tools-0.*listen on 127.0.0.1, or set isolation: Redirect/;
      await cluster.api.untilMessage(ns, "mcptoolserver tools", "False ServerReachable", advice, "Isolated");
      expect(await cluster.api.kubectl(`-n ${ns} get mcptoolserver tools`)).toMatch(/tools +True +InForce +False/);
      await expect.poll(() => cluster.api.kubectl(`-n ${ns} get events`)).toMatch(/Warning +ServerReachable/);
      await expect
        .poll(() => scrape(cluster.operator.ports.metricsPort))
        .toContain(`scopeward_operator_server_isolated{server="${ns}/tools"} 0`);
    });

    it("is still checked for a server that is not registered, and a pod whose sidecar does not run", async () => {
      const upstream = createServer((_request, response) => response.end());
      untilTestEnds().defer(() => upstream.close());
      const spec = {
        url: "https://taken.example.com/mcp",
        upstream: { port: await listen(upstream, { host: "127.0.0.1", port: 0 }, "a test") },
      };
      await cluster.api.apply(server(ns, "first", spec));
      await cluster.untilAllReady(ns);
      await cluster.api.apply(server(ns, "tools", spec));
      await cluster.createPod(ns, "tools-0", "tools");
      await cluster.markSidecarRunning(ns, "tools-0", { podIP: "127.0.0.1", initContainerStatuses: [] });
      await cluster.until(ns, "mcptoolserver tools", "False URLConflict");
      await cluster.until(ns, "mcptoolserver tools", "False ServerReachable", "Isolated");
    });

    it("is Unknown for a server that does not listen yet", async () => {
      const sidecar = { port: await reservePort(), metricsPort: await reservePort() };
      await cluster.api.apply(server(ns, "tools", { upstream: { port: await reservePort() }, sidecar }));
      await cluster.runSidecarOf(await cluster.createPod(ns, "tools-0", "tools"));
      await cluster.markSidecarRunning(ns, "tools-0", { podIP: "127.0.0.1" });
      await cluster.until(ns, "mcptoolserver tools", "Unknown NotListening", "Isolated");
    });
  });

  describe("objects, when someone adds to them by hand,", () => {
    const INGRESSES = "/apis/networking.k8s.io/v1";
    const url = (): string => `https://${ns}.example.com/mcp`;
    const read = async (path: string) => (await cluster.api.request(path)).body.json();
    const ingress = () => read(`${INGRESSES}/namespaces/${ns}/ingresses/tools-scopeward`);
    const service = () => read(`/api/v1/namespaces/${ns}/services/tools-scopeward`);
    const tls = [{ hosts: ["other.example.com"], secretName: "other" }];
    async function expose(settings: object): Promise<void> {
      await cluster.api.apply(server(ns, "tools", { url: url(), expose: { ingress: settings } }));
      await cluster.until(ns, "mcptoolserver tools", "True IngressApplied", "Exposed");
    }

    it("lose the added fields of the spec, and keep the API server's defaults and others' annotations", async () => {
      await expose({});
      const metadata = { annotations: { "controller.example.com/state": "kept" } };
      const backend = { service: { name: "other", port: { number: 80 } } };
      for (const [kind, stored, spec] of [
        ["ingress", ingress, { tls, ingressClassName: "other", defaultBackend: backend }],
        [
          "service",
          service,
          { externalIPs: ["192.0.2.1"], publishNotReadyAddresses: true, sessionAffinity: "ClientIP" },
        ],
        ["service", service, { type: "LoadBalancer", loadBalancerSourceRanges: ["192.0.2.0/24"] }],
      ] as const) {
        const before = await stored();
        await patch(`${kind}/tools-scopeward`, { metadata, spec });
        await expect.poll(async () => (await stored()).spec).toEqual(before.spec);
        expect((await stored()).metadata).toMatchObject({ ...metadata, uid: before.metadata.uid });
      }
    });

    it("lose a field that the operator once restored, when the resource no longer asks for it", async () => {
      await expose({ className: "nginx", tlsSecretName: "tls" });
      await patch("ingress/tools-scopeward", { spec: { tls } });
      await expect.poll(async () => (await ingress()).spec.tls[0].secretName).toBe("tls");
      await expose({ className: "nginx" });
      await expect.poll(async () => (await ingress()).spec.tls).toBeUndefined();
    });

    it("keep the cluster's default IngressClass, and go back to it", async () => {
      const classes = `${INGRESSES}/ingressclasses`;
      await cluster.api.post(classes, {
        metadata: { name: "usual", annotations: { "ingressclass.kubernetes.io/is-default-class": "true" } },
        spec: { controller: "example.com/usual" },
      });
      untilTestEnds().defer(async () => (await cluster.api.request(`${classes}/usual`, {}, "DELETE")).body.dump());
      // The API server's admission goes by a cache of the classes.
      const probe = { metadata: { name: "probe" }, spec: { rules: [{ host: "probe.example.com" }] } };
      await expect
        .poll(() => cluster.api.post(`${INGRESSES}/namespaces/${ns}/ingresses?dryRun=All`, probe))
        .toMatchObject({ spec: { ingressClassName: "usual" } });

      await expose({});
      const { spec } = await ingress();
      expect(spec.ingressClassName).toBe("usual");
      for (const change of [{ tls }, { ingressClassName: "other" }]) {
        await patch("ingress/tools-scopeward", { spec: change });
        await expect.poll(async () => (await ingress()).spec).toEqual(spec);
      }
    });
  });

  describe("expose", () => {
    const pathsOf = async (name: string) =>
      (await cluster.api.get(`-n ${ns} ingress ${name}-scopeward`)).spec.rules[0].http.paths.map(({ path }) => path);
    const METADATA = "/.well-known/oauth-protected-resource";

    it("makes an Ingress for the URL and its metadata, follows edits, and removes it", async () => {
      const url = "https://one.example.com/team/mcp/";
      const ingress = { className: "nginx", tlsSecretName: "tls", annotations: { "example.com/a": "1" } };
      // With kubectl, since server-side apply refuses to leave an object empty.
      const apply = (spec: object) => cluster.api.kubectl("apply -f -", [server(ns, "tools", { url, ...spec })]);
      await apply({ expose: { ingress } });
      await cluster.until(ns, "mcptoolserver tools", "True IngressApplied", "Exposed");
      const stored = () => cluster.api.get(`-n ${ns} ingress tools-scopeward`);
      const backend = { service: { name: "tools-scopeward", port: { number: 80 } } };
      expect(await stored()).toMatchObject({
        metadata: { annotations: ingress.annotations },
        spec: {
          ingressClassName: "nginx",
          tls: [{ hosts: ["one.example.com"], secretName: "tls" }],
          rules: [{ host: "one.example.com", http: { paths: [{ backend }, { backend }, { backend }] } }],
        },
      });
      expect(await pathsOf("tools")).toEqual(["/team/mcp", `${METADATA}/team/mcp`, METADATA]);

      await cluster.api.apply(server(ns, "second", { url: "https://one.example.com/other" }));
      await expect.poll(() => pathsOf("tools")).toEqual(["/team/mcp", `${METADATA}/team/mcp`]);

      await apply({ expose: { ingress: {} } });
      await eventually(async () => {
        const { metadata, spec } = await stored();
        expect([metadata.annotations["example.com/a"], spec.tls, spec.ingressClassName]).toEqual([
          undefined,
          undefined,
          undefined,
        ]);
      });
      await apply({});
      await expect.poll(() => names("ingresses")).toBe("");
      await expect.poll(() => cluster.api.kubectl(`-n ${ns} get mcptoolserver tools -o json`)).not.toContain("Exposed");
    });

    it("routes the prefixes of spec.routes, but none that overlaps another server's on the host", async () => {
      const onHost = (name: string, ...prefixes: string[]) =>
        server(ns, name, {
          url: `https://shared.example.com/${name}/mcp`,
          expose: { ingress: {} },
          routes: prefixes.map((pathPrefix) => ({ pathPrefix, public: true })),
        });
      const prefixesOf = async (name: string) => (await pathsOf(name)).filter((path) => !/mcp$|well-known/.test(path));
      await cluster.api.apply(onHost("first", "/first/files/", "/download/"));
      await cluster.api.apply(onHost("bystander", "/other"));
      await cluster.until(ns, "mcptoolserver first", "True IngressApplied", "Exposed");
      expect(await prefixesOf("first")).toEqual(["/first/files", "/download"]);

      await cluster.api.apply(onHost("late", "/download/a", "/first/mcp", "/late-files"));
      for (const name of ["first", "late"])
        await cluster.until(ns, `mcptoolserver ${name}`, "False RouteConflict", "Exposed");
      expect([await prefixesOf("first"), await prefixesOf("late")]).toEqual([["/first/files"], ["/late-files"]]);

      await cluster.api.kubectl(`-n ${ns} delete mcptoolserver late`);
      await expect.poll(() => prefixesOf("first")).toEqual(["/first/files", "/download"]);
    });

    it("routes /token on request, while the server has its host to itself, and warns of an unusual port", async () => {
      await cluster.api.apply(
        server(ns, "tools", { url: "https://own.example.com:8443/mcp", expose: { ingress: {}, oauthPaths: true } }),
      );
      await cluster.until(ns, "mcptoolserver tools", "True UnusualPort");
      expect(await pathsOf("tools")).toContain("/token");
      await expect
        .poll(() => cluster.api.kubectl(`-n ${ns} get events`))
        .toMatch(/Warning +UnusualPort .*port 443 alone/);
      await cluster.api.apply(server(ns, "second", { url: "https://own.example.com/other" }));
      await expect.poll(() => pathsOf("tools")).not.toContain("/token");
    });

    it("gives no route to a server whose URL is another's", async () => {
      const spec = { url: "https://two.example.com/mcp", expose: { ingress: {} } };
      await cluster.api.apply(server(ns, "first", spec));
      await cluster.untilAllReady(ns);
      await cluster.api.apply(server(ns, "second", spec));
      await cluster.until(ns, "mcptoolserver second", "False NotRegistered", "Exposed");
      expect(await names("ingresses")).toBe("ingress.networking.k8s.io/first-scopeward\n");
    });

    it("says that the Gateway API is missing, makes the HTTPRoute when it comes, and passes on what the Gateway says", async () => {
      const parentRefs = [{ name: "public", namespace: "gateways", sectionName: "https" }];
      await cluster.api.apply(
        server(ns, "tools", { url: "https://three.example.com/mcp", expose: { httpRoute: { parentRefs } } }),
      );
      await cluster.until(ns, "mcptoolserver tools", "False GatewayAPIMissing", "Exposed");
      expect(await cluster.health()).toEqual({ status: "ok" });

      await cluster.api.apply(ROUTE_DEFINITION);
      await cluster.until(ns, "mcptoolserver tools", "False RoutePending", "Exposed");
      const route = await cluster.api.get(`-n ${ns} httproute tools-scopeward`);
      new HTTPRoute(route).validate();
      expect(route.spec).toMatchObject({
        parentRefs,
        hostnames: ["three.example.com"],
        rules: [{ backendRefs: [{ name: "tools-scopeward", port: 80 }] }],
      });
      expect(route.spec.rules[0].matches.map(({ path }) => `${path.type} ${path.value}`)).toEqual([
        "PathPrefix /mcp",
        `Exact ${METADATA}/mcp`,
        `Exact ${METADATA}`,
      ]);

      const answer = (status: string, reason: string) =>
        patch(
          "httproute/tools-scopeward",
          {
            status: {
              parents: [{ parentRef: parentRefs[0], conditions: [{ type: "Accepted", status, reason, message: "" }] }],
            },
          },
          "--subresource=status",
        );
      await patch("httproute/tools-scopeward", { spec: { useDefaultGateways: "All" } });
      await expect
        .poll(async () => (await cluster.api.get(`-n ${ns} httproute tools-scopeward`)).spec)
        .toEqual(route.spec);

      await answer("False", "NotAllowedByListeners");
      await cluster.api.untilMessage(
        ns,
        "mcptoolserver tools",
        "False RouteNotAccepted",
        "public says NotAllowedByListeners",
        "Exposed",
      );
      await answer("True", "Accepted");
      await cluster.until(ns, "mcptoolserver tools", "True RouteAccepted", "Exposed");
    });
  });
});
