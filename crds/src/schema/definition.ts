import * as z from "zod";
import type { Kind } from "./kind.ts";
import { GROUP, VERSION } from "./names.ts";

/** The part of OpenAPI that is read back from a generated schema. */
export interface OpenApiSchema {
  type?: string;
  description?: string;
  default?: unknown;
  enum?: string[];
  required?: string[];
  properties?: Record<string, OpenApiSchema>;
  items?: OpenApiSchema;
  [keyword: string]: unknown;
}

/** Converts to the structural subset of OpenAPI that a CustomResourceDefinition must use. */
export function openApiOf(schema: z.ZodType): OpenApiSchema {
  return z.toJSONSchema(schema, {
    target: "openapi-3.0",
    io: "input",
    override: ({ jsonSchema: node }) => {
      if (node.additionalProperties === false) delete node.additionalProperties;
      if (node["x-kubernetes-int-or-string"]) node.anyOf = [{ type: "integer" }, { type: "string" }];
      if (node.minimum === Number.MIN_SAFE_INTEGER) delete node.minimum;
      if (node.maximum === Number.MAX_SAFE_INTEGER) delete node.maximum;
      delete node.propertyNames;
    },
  }) as OpenApiSchema;
}

function rootSchemaOf({ description, nameRule, spec, status }: Kind): OpenApiSchema {
  return {
    type: "object",
    description,
    required: ["spec"],
    properties: {
      apiVersion: { type: "string" },
      kind: { type: "string" },
      metadata: { type: "object" },
      spec: openApiOf(spec),
      status: { description: "What the operator found.", default: { observedGeneration: -1 }, ...openApiOf(status) },
    },
    ...(nameRule && {
      "x-kubernetes-validations": [
        { rule: `self.metadata.name.matches('${nameRule.pattern.source}')`, message: nameRule.message },
      ],
    }),
  };
}

export function definitionOf(kind: Kind): object {
  const ready = '.status.conditions[?(@.type=="Ready")]';
  return {
    apiVersion: "apiextensions.k8s.io/v1",
    kind: "CustomResourceDefinition",
    metadata: {
      name: `${kind.plural}.${GROUP}`,
      // Deleting a CRD deletes every resource of its kind, so an uninstall must keep it.
      annotations: {
        "helm.sh/resource-policy": "keep",
        "argocd.argoproj.io/sync-options": "Prune=false,Delete=false",
        "kustomize.toolkit.fluxcd.io/prune": "disabled",
      },
    },
    spec: {
      group: GROUP,
      scope: "Namespaced",
      names: {
        kind: kind.kind,
        listKind: `${kind.kind}List`,
        plural: kind.plural,
        singular: kind.kind.toLowerCase(),
        shortNames: kind.shortNames,
        categories: ["scopeward"],
      },
      versions: [
        {
          name: VERSION,
          served: true,
          storage: true,
          subresources: { status: {} },
          additionalPrinterColumns: [
            { name: "Ready", type: "string", jsonPath: `${ready}.status` },
            { name: "Reason", type: "string", jsonPath: `${ready}.reason` },
            ...kind.columns,
            { name: "Message", type: "string", jsonPath: `${ready}.message`, priority: 1 },
            { name: "Age", type: "date", jsonPath: ".metadata.creationTimestamp" },
          ],
          schema: { openAPIV3Schema: rootSchemaOf(kind) },
        },
      ],
    },
  };
}
