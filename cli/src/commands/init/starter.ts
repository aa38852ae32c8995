import {
  API_VERSION,
  fieldOf,
  mcpToolServerKind,
  SERVER_LABEL,
  scopePolicyKind,
  type ToolMetadata,
} from "@scopeward/crds";
import { Document, Scalar, visit } from "yaml";
import { validate } from "../../files/validation.ts";
import { CommandFailed } from "../../output/exit.ts";
import type { Coverage } from "./coverage.ts";
import type { Upstream } from "./inspect.ts";

export interface Starter {
  name: string;
  namespace?: string;
  upstream: Upstream;
  read: Coverage;
  write: Coverage;
  tools: ToolMetadata[];
}

/** A server whose scopes name each tool in full, and a policy that grants nothing yet. */
export function starterYaml(starter: Starter): string {
  const { name, namespace } = starter;
  const header = { apiVersion: API_VERSION, kind: mcpToolServerKind.kind, metadata: { name, namespace } };
  return `# Its pods carry the label \`${SERVER_LABEL}: ${name}\`.
# Scopes and risks come from the server's own hints, so review them.
# Any tool, resource or prompt added later is refused until a scope covers it.
${yamlOf({ ...header, spec: serverSpecOf(starter) })}---
${yamlOf({ ...header, kind: scopePolicyKind.kind, spec: { targetRefs: [{ name }] } })}  # No one has access until it is granted:
  # grants:
  #   - scopes: ["${name}:read"]
  #     subjects:
  #       - { kind: Group, name: my-team }
`;
}

function serverSpecOf({ name, upstream, tools, ...covered }: Starter): object {
  const read = `${name}:read`;
  const write = `${name}:write`;
  const spec = {
    upstream,
    scopes: [
      { name: read, description: `Read from ${name}`, ...covered.read },
      { name: write, description: `Make changes in ${name}`, implies: [read], ...covered.write },
    ],
    tools,
  };
  const errors = validate(mcpToolServerKind.spec, spec).errors.map(
    ({ path, message }) => `${fieldOf(["spec", ...path])} ${message}`,
  );
  if (errors.length > 0) throw new CommandFailed(`This server does not fit an MCPToolServer: ${errors.join("; ")}.`);
  return spec;
}

/** YAML parsers disagree on which unquoted scalars are strings, so everything but a plain word is quoted. */
function yamlOf(resource: object): string {
  const document = new Document(resource, { version: "1.1", aliasDuplicateObjects: false });
  visit(document, {
    Scalar: (_key, node) => {
      if (typeof node.value === "string" && !/^[A-Za-z/][\w./-]*([: ][\w./-]+)*$/.test(node.value))
        node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  return document.toString({ lineWidth: 0, directives: false });
}
