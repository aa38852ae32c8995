import { API_VERSION, fieldOf, mcpToolServerKind, scopePolicyKind, type ToolMetadata } from "@scopeward/crds";
import { validate } from "../../files/validation.ts";
import { CommandFailed } from "../../output/exit.ts";
import type { Coverage } from "./coverage.ts";
import type { Inventory } from "./inventory.ts";
import { yamlOf } from "./yaml.ts";

/** What a server lists, and the parts of its resources that depend on its kind of upstream. */
export interface Draft {
  name: string;
  inventory: Inventory;
  spec: { upstream: object; connector?: object };
  /** The first lines of the file's comment. */
  heading: string[];
  /** By the name of a field of `upstream`. */
  upstreamComments?: Record<string, string>;
  /** The YAML of a Deployment. */
  workload?: string;
  notes: string[];
}

export interface Covered {
  read: Coverage;
  write: Coverage;
  tools: ToolMetadata[];
}

/** A server whose scopes name each tool in full, and a policy that grants nothing yet. */
export function starterYaml(draft: Draft, namespace: string | undefined, covered: Covered): string {
  const { name, heading, upstreamComments, workload } = draft;
  const header = { apiVersion: API_VERSION, kind: mcpToolServerKind.kind, metadata: { name, namespace } };
  return `${heading.map((line) => `# ${line}`).join("\n")}
# Scopes and risks come from the server's own hints, so review them.
# Any tool, resource or prompt added later is refused until a scope covers it.
${yamlOf({ ...header, spec: serverSpecOf(draft, covered) }, upstreamComments)}${workload ? `---\n${workload}` : ""}---
${yamlOf({ ...header, kind: scopePolicyKind.kind, spec: { targetRefs: [{ name }] } })}  # No one has access until it is granted:
  # grants:
  #   - scopes: ["${name}:read"]
  #     subjects:
  #       - { kind: Group, name: my-team }
`;
}

function serverSpecOf({ name, spec: given }: Draft, { tools, ...covered }: Covered): object {
  const read = `${name}:read`;
  const write = `${name}:write`;
  const spec = {
    ...given,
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
