import { hash } from "node:crypto";
import { unorderedListsIn } from "./unordered-lists.ts";

/** The fields of a tool that a model reads. The other fields differ between revisions of MCP. */
const PINNED = ["name", "title", "description", "inputSchema", "outputSchema", "annotations"];
/** The fixed cost of computing a hash, expressed as bytes hashed. */
const HASH_OVERHEAD_BYTES = 512;

/** JSON text with sorted keys, in which the items of each unordered list can still be moved. */
type Text = (string | List)[];

interface List {
  keyword: string;
  items: Text[];
}

/**
 * The pin of a tool definition from `tools/list`, with the unordered lists of its schemas sorted. Users commit these
 * digests, so the formula must not change.
 */
export function digestOfTool(definition: Record<string, unknown>): string {
  return digestOf(render(textOfTool(definition).text, true));
}

/** The digest with no list sorted. Scopeward 0.1.0 wrote these, and they must stay valid. */
export function unsortedDigestOfTool(definition: Record<string, unknown>): string {
  return digestOf(render(textOfTool(definition).text, false));
}

/**
 * Searches for an order of the tool's lists that gives the unsorted digest `digest`. A hash does not reveal the order,
 * so this tries permutations, hashing at most `maxBytes`. A search that would exceed that is not started.
 */
export function searchListOrders(
  definition: Record<string, unknown>,
  digest: string,
  maxBytes: number,
): { isFound: boolean; spentBytes: number } {
  const { text, lists } = textOfTool(definition);
  const cost = render(text, false).length + HASH_OVERHEAD_BYTES;
  let spentBytes = 0;
  const isMatch = (): boolean => {
    spentBytes += cost;
    return digestOf(render(text, false)) === digest;
  };
  const isFound = groupsToReorder(lists).some(
    ({ group, orders }) => spentBytes + orders * cost <= maxBytes && someOrder(group, isMatch),
  );
  return { isFound, spentBytes };
}

/**
 * The groups of lists to permute, cheapest first. A server seldom shuffles every list: more often it shuffles one, or
 * all lists of one keyword.
 */
function groupsToReorder(lists: List[]): { group: List[]; orders: number }[] {
  const byKeyword = [...Map.groupBy(lists, ({ keyword }) => keyword).values()];
  const several = (byKeyword.length > 1 ? [...byKeyword, lists] : byKeyword).filter((group) => group.length > 1);
  const ordersOf = (group: List[]): number =>
    group.reduce((orders, { items }) => items.reduce((product, _item, at) => product * (at + 1), orders), 1);
  return [...lists.map((list) => [list]), ...several]
    .map((group) => ({ group, orders: ordersOf(group) }))
    .filter(({ orders }) => Number.isFinite(orders))
    .sort((a, b) => a.orders - b.orders);
}

/** Tests every combination of the lists' permutations, and leaves the lists as they were. */
function someOrder(lists: List[], test: () => boolean, index = 0, from = 0): boolean {
  const items = lists[index]?.items;
  if (!items) return test();
  if (from === items.length - 1) return someOrder(lists, test, index + 1);
  for (let at = from; at < items.length; at++) {
    swap(items, from, at);
    const isFound = someOrder(lists, test, index, from + 1);
    swap(items, from, at);
    if (isFound) return true;
  }
  return false;
}

function swap(items: Text[], a: number, b: number): void {
  [items[a], items[b]] = [items[b] as Text, items[a] as Text];
}

function textOfTool(definition: Record<string, unknown>): { text: Text; lists: List[] } {
  const pinned = PINNED.flatMap((field) => ((definition[field] ?? null) === null ? [] : [[field, definition[field]]]));
  const keywords = unorderedListsIn([definition.inputSchema, definition.outputSchema]);
  const lists: List[] = [];
  const write = (text: Text, value: unknown): Text => {
    const keyword = keywords.get(value);
    if (typeof value !== "object" || value === null) return append(text, JSON.stringify(value));
    if (!Array.isArray(value)) {
      append(text, "{");
      for (const [at, [key, member]] of Object.entries(value)
        .sort(([a], [b]) => (a < b ? -1 : 1))
        .entries())
        write(append(text, `${at > 0 ? "," : ""}${JSON.stringify(key)}:`), member);
      return append(text, "}");
    }
    if (keyword) {
      const list = { keyword, items: value.map((item) => write([], item)) };
      lists.push(list);
      text.push(list);
      return text;
    }
    append(text, "[");
    for (const [at, item] of value.entries()) write(at > 0 ? append(text, ",") : text, item);
    return append(text, "]");
  };
  return { text: write([], Object.fromEntries(pinned)), lists };
}

function append(text: Text, more: string): Text {
  const last = text.at(-1);
  if (typeof last === "string") text[text.length - 1] = last + more;
  else text.push(more);
  return text;
}

function render(text: Text, isSorted: boolean): string {
  let json = "";
  for (const part of text) {
    if (typeof part === "string") json += part;
    else {
      const items = part.items.map((item) => render(item, isSorted));
      json += `[${(isSorted ? items.sort() : items).join(",")}]`;
    }
  }
  return json;
}

function digestOf(json: string): string {
  return `sha256:${hash("sha256", json, "hex")}`;
}
