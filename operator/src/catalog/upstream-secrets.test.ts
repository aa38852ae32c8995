import { rootCertificates } from "node:tls";
import { CONNECTOR_LABEL, mcpToolServerKind } from "@scopeward/crds";
import { expect, it } from "vitest";
import { type KeyedObject, type ResolvedUpstreamSecrets, resolveUpstreamSecrets } from "./upstream-secrets.ts";

const { upstream } = mcpToolServerKind.spec.parse({
  upstream: {
    url: "https://vendor.example/mcp",
    caBundle: { configMapRef: { name: "ca" } },
    headers: [
      { name: "X-Team", value: "support" },
      { name: "Authorization", prefix: "Bearer ", secretRef: { name: "vendor", key: "token" } },
    ],
  },
});
const PEM = `${rootCertificates[0]}\n`;

function holding(value: string | undefined, label = "true"): KeyedObject {
  return { labels: { [CONNECTOR_LABEL]: label }, valueAt: () => value };
}

function resolve(secret: KeyedObject | undefined, configMap: KeyedObject | undefined): ResolvedUpstreamSecrets {
  return resolveUpstreamSecrets(upstream, { secret: () => secret, configMap: () => configMap });
}

it("ignores white space around a value, and all in a bundle but its certificates", () => {
  const bundle = `# Corp\n${PEM}-----BEGIN PRIVATE KEY-----\nAAAA\n-----END PRIVATE KEY-----\n`;
  expect(resolve(holding(" s3cret\r\n"), holding(bundle))).toEqual({
    values: { headers: { authorization: "s3cret" }, ca: PEM },
  });
});

it.each([
  ["SecretNotFound", undefined, "does not exist"],
  ["SecretNotLabelled", holding("s3cret", "false"), `${CONNECTOR_LABEL}=true`],
  ["SecretKeyMissing", holding(undefined), "has no key token"],
  ["SecretValueInvalid", holding("\n"), "is empty"],
  ["SecretValueInvalid", holding("s3cret\nX-Admin: 1"), "one line of printable ASCII"],
  ["SecretValueInvalid", holding("s3cret\u00e9"), "one line of printable ASCII"],
  ["SecretValueInvalid", holding("s3cret".repeat(2000)), "limit of 8192"],
])("gives %s, and never the value (%#)", (reason, secret, words) => {
  const resolved = resolve(secret, holding(PEM));
  expect(resolved).toEqual({
    problem: { field: "spec.upstream.headers[1].secretRef", reason, message: expect.stringContaining(words) },
  });
  expect(JSON.stringify(resolved)).not.toContain("s3cret");
});

it.each([
  ["ConfigMapNotFound", undefined],
  ["ConfigMapKeyMissing", holding(undefined)],
  ["CABundleInvalid", holding("")],
  ["CABundleInvalid", holding(`${PEM}-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----`)],
])("gives %s for a bundle (%#)", (reason, configMap) => {
  expect(resolve(holding("s3cret"), configMap)).toMatchObject({
    problem: { field: "spec.upstream.caBundle.configMapRef", reason },
  });
});
