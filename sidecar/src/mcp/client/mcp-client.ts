import { hash } from "node:crypto";
import { crc32 } from "node:zlib";
import { FIRST_STATELESS_REVISION } from "../request/call.ts";
import { elementsOf, isArray, isObject, membersOf, scalarOf, stringOf } from "./json-slices.ts";
import { Rejected } from "./messages.ts";
import type { Transport } from "./transport.ts";

const MAX_PAGES = 1000;

/**
 * For each list, by its key in the result: its method, the server capability for it, and the key that names an item.
 */
export const LISTS = {
  tools: { method: "tools/list", capability: "tools", nameKey: "name" },
  prompts: { method: "prompts/list", capability: "prompts", nameKey: "name" },
  resources: { method: "resources/list", capability: "resources", nameKey: "uri" },
  resourceTemplates: { method: "resources/templates/list", capability: "resources", nameKey: "uriTemplate" },
} as const;
export type ListKind = keyof typeof LISTS;

export interface ClientProfile {
  revision: string;
  capabilities: object;
  client: { name: string; version: string };
}

type ClientTransport = Pick<Transport, "headers" | "request" | "notify" | "allowStream">;

export interface Item {
  name: string | undefined;
  /** The item's exact bytes. It is a slice of the page, so keeping it keeps the whole page in memory. */
  json: Buffer;
}

/** A minimal MCP client that only lists. The SDK's client does not return definitions as their exact bytes. */
export class McpClient {
  /** What the server calls itself. */
  serverName: string | undefined;
  readonly #transport: ClientTransport;
  #meta: object | undefined;
  #offered: string[] | undefined;

  constructor(transport: ClientTransport) {
    this.#transport = transport;
  }

  async start({ revision, capabilities, client }: ClientProfile): Promise<void> {
    const transport = this.#transport;
    if (revision === FIRST_STATELESS_REVISION) {
      transport.headers["mcp-protocol-version"] = revision;
      this.#meta = {
        "io.modelcontextprotocol/protocolVersion": revision,
        "io.modelcontextprotocol/clientCapabilities": capabilities,
        "io.modelcontextprotocol/clientInfo": client,
      };
      return;
    }
    await this.#initialize({ protocolVersion: revision, capabilities, clientInfo: client });
    await transport.notify({ method: "notifications/initialized" });
    await transport.allowStream();
  }

  /**
   * Whether the server declares the capability. Undefined if there was no handshake, or it declared no capabilities.
   */
  offers(kind: ListKind): boolean | undefined {
    return this.#offered?.includes(LISTS[kind].capability);
  }

  /**
   * Visits the items of every page. The list ends with no cursor, or where a cursor that was already followed comes
   * with a page of the same names as an earlier one. That page is visited too, as its definitions may differ.
   */
  async list(kind: ListKind, visit: (item: Item) => void, deadline?: AbortSignal): Promise<void> {
    const cursors = new Set<string>();
    const pages = new Set<number>();
    for (let count = 0, cursor: string | undefined; count < MAX_PAGES; count++) {
      const page = await this.#readPage(kind, cursor, visit, deadline).catch((error) => {
        // Many servers end a list with an empty cursor, though since 2026-07-28 that can be a real one.
        if (error instanceof Rejected && (cursor === "" || this.#lacks(kind, cursor, error))) return undefined;
        throw error;
      });
      if (page?.nextCursor === undefined) return;
      cursor = page.nextCursor;
      const cursorHash = hash("sha256", cursor);
      if (cursors.has(cursorHash) && pages.has(page.checksum)) return;
      cursors.add(cursorHash);
      pages.add(page.checksum);
    }
    throw new Error(`it has more than ${MAX_PAGES} pages of ${kind}`);
  }

  #lacks(kind: ListKind, cursor: string | undefined, error: Rejected): boolean {
    return cursor === undefined && this.offers(kind) === false && error.isUnknownMethod;
  }

  async #initialize(params: { protocolVersion: string; capabilities: object; clientInfo: object }): Promise<void> {
    const result = await this.#transport.request("initialize", params);
    const { protocolVersion, serverInfo, capabilities } = membersOf(
      result,
      "protocolVersion",
      "serverInfo",
      "capabilities",
    );
    this.#transport.headers["mcp-protocol-version"] = stringOf(protocolVersion) || params.protocolVersion;
    this.serverName = stringOf(membersOf(serverInfo, "name").name);
    this.#offered = capabilities && Object.keys(membersOf(capabilities, "tools", "prompts", "resources"));
  }

  /** The checksum is of the items' names, in any order. */
  async #readPage(
    kind: ListKind,
    cursor: string | undefined,
    visit: (item: Item) => void,
    deadline: AbortSignal | undefined,
  ): Promise<{ nextCursor: string | undefined; checksum: number }> {
    const { method, nameKey } = LISTS[kind];
    if (this.#meta) this.#transport.headers["mcp-method"] = method;
    const result = await this.#transport.request(method, { cursor, _meta: this.#meta }, deadline);
    const { [kind]: items, nextCursor } = membersOf(result, kind, "nextCursor");
    // Go writes an empty slice as null.
    if (!items || !(isArray(items) || scalarOf(items) === null))
      throw new Rejected(`its answer has no list of ${kind}`);
    let checksum = 0;
    for (const json of elementsOf(items)) {
      if (!isObject(json)) continue;
      const name = stringOf(membersOf(json, nameKey)[nameKey]);
      checksum += crc32(name ?? "");
      visit({ name, json });
    }
    return { nextCursor: stringOf(nextCursor), checksum };
  }
}
