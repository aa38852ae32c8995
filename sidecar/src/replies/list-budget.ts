import type { ServerResponse } from "node:http";
import { MAX_HELD_BYTES } from "../rewriting/json-rewriter.ts";

/** Bounds the memory of all the large lists that are being kept back at once. */
export class ListBudget {
  #left = MAX_HELD_BYTES;

  /** What it grants is given back when the response has gone out. */
  lenderTo(response: ServerResponse): (bytes: number) => boolean {
    let lent: number | undefined;
    return (bytes) => {
      if (bytes > this.#left || response.destroyed) return false;
      if (lent === undefined)
        response.once("close", () => {
          this.#left += lent ?? 0;
        });
      lent = (lent ?? 0) + bytes;
      this.#left -= bytes;
      return true;
    };
  }
}
