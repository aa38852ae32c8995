import * as z from "zod";
import { namespaceName, objectName, port } from "../fields/fields.ts";
import { exactlyOneOf, withRules } from "../schema/rules.ts";

const parentRef = z.strictObject({
  name: objectName.describe("The Gateway."),
  namespace: namespaceName.optional().describe("Its namespace. Defaults to the server's."),
  sectionName: objectName.optional().describe("One of its listeners, by name."),
  port: port.optional().describe("One of its listeners, by port."),
  group: z.string().max(253).optional().describe("Defaults to `gateway.networking.k8s.io`."),
  kind: z.string().min(1).max(63).optional().describe("Defaults to `Gateway`."),
});

export const expose = withRules(
  z.strictObject({
    httpRoute: z
      .strictObject({ parentRefs: z.array(parentRef).min(1).max(32).describe("The Gateways to attach to.") })
      .optional()
      .describe("An HTTPRoute of the Gateway API, 1.2 or later."),
    ingress: z
      .strictObject({
        className: objectName.optional().describe("The IngressClass. Defaults to the cluster's default."),
        tlsSecretName: objectName.optional().describe("The Secret with the certificate for the URL's host."),
        annotations: z.record(z.string(), z.string()).optional().describe("Copied to the Ingress."),
      })
      .optional()
      .describe("An Ingress."),
    oauthPaths: z
      .boolean()
      .optional()
      .describe(
        "Also route `/authorize`, `/token` and the auth server's metadata at the host's root, where older clients look. Set it only if nothing else on the host has those paths.",
      ),
  }),
  exactlyOneOf("httpRoute", "ingress"),
);
