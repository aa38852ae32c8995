import type { ToolSource } from "../../../authz/pins/tool-source.ts";
import type { AssignedProcess } from "../routing/assigned-process.ts";
import { type ParamHeader, paramHeadersIn } from "./param-headers.ts";

type ByTool = ReadonlyMap<string | undefined, ParamHeader[]>;

/** Remembers which arguments of a process's tools are repeated in headers, until its tools change. */
export class ParamHeaderCache {
  readonly #known = new WeakMap<AssignedProcess, { version: string; byTool: Promise<ByTool> }>();

  /** A server that cannot list its tools has shown no client a schema, so none of its tools expects a header. */
  async find(assigned: AssignedProcess, tool: string | undefined, source: () => ToolSource): Promise<ParamHeader[]> {
    let known = this.#known.get(assigned);
    if (known?.version !== assigned.toolsVersion) {
      known = { version: assigned.toolsVersion, byTool: listFrom(source()) };
      this.#known.set(assigned, known);
    }
    try {
      return (await known.byTool).get(tool) ?? [];
    } catch {
      this.#known.delete(assigned);
      return [];
    }
  }
}

async function listFrom(source: ToolSource): Promise<ByTool> {
  const byTool = new Map<string | undefined, ParamHeader[]>();
  await source.list(({ name, json }) => {
    const headers = paramHeadersIn(json);
    if (headers.length > 0) byTool.set(name, headers);
  });
  return byTool;
}
