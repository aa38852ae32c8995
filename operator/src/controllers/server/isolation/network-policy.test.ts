import { expect, it } from "vitest";
import { opensPort } from "./network-policy.ts";

const pod = {
  metadata: { labels: { app: "tools" } },
  namedPorts: [
    ["mcp", 3000],
    ["admin", 9000],
  ],
};
const from = [{ ipBlock: { cidr: "192.0.2.0/24" } }];

it.each([
  ["admits everything", { ingress: [{}] }, true],
  ["admits one peer to every port", { ingress: [{ from }] }, true],
  ["names the port", { ingress: [{ from, ports: [{ port: 1 }, { port: 3000 }] }] }, true],
  ["names it by name", { ingress: [{ ports: [{ port: "mcp" }] }] }, true],
  ["has it in a range", { ingress: [{ ports: [{ port: 2000, endPort: 3000 }] }] }, true],
  ["admits all of TCP", { ingress: [{ ports: [{ protocol: "TCP" }] }] }, true],
  ["admits nothing", {}, false],
  ["names other ports", { ingress: [{ ports: [{ port: "admin" }, { port: 3001, endPort: 4000 }] }] }, false],
  ["admits UDP", { ingress: [{ ports: [{ protocol: "UDP", port: 3000 }] }] }, false],
  ["selects other pods", { podSelector: { matchLabels: { app: "other" } }, ingress: [{}] }, false],
  ["is about egress", { policyTypes: ["Egress"], ingress: [{}] }, false],
])("tells whether the port is opened by a policy that %s", (_name, spec, expected) => {
  expect(opensPort({ spec: { podSelector: {}, policyTypes: ["Ingress"], ...spec } }, pod, 3000)).toBe(expected);
});
