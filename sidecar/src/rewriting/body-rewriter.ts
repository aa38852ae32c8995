import { Refusal } from "../refusal.ts";
import { JsonRewriter, MAX_HELD_BYTES, parse, type Sink, type Watcher } from "./json-rewriter.ts";

/** Turns a reply's bytes into those to send on. Either call may throw a Refusal. */
export interface Rewriter {
  write(chunk: Buffer): void;
  end(): void;
}

export interface Editing {
  /** The watcher of a message, or of a batch. */
  root(): Watcher | undefined;
  /** Nothing passes until all of it has been read, and found to be JSON. */
  isJudgedWhole: boolean;
}

export function bodyRewriter({ root, isJudgedWhole }: Editing, sink: Sink): Rewriter {
  if (!isJudgedWhole) return new JsonRewriter(root, sink);
  const pieces: Buffer[] = [];
  const json = new JsonRewriter(root, (piece) => pieces.push(piece));
  let size = 0;
  return {
    write: (chunk) => {
      size += chunk.length;
      if (size > MAX_HELD_BYTES) throw new Refusal("list_too_large");
      json.write(chunk);
    },
    end: () => {
      json.end();
      const text = Buffer.concat(pieces).toString().trim();
      if (text) parse(text);
      for (const piece of pieces) sink(piece);
    },
  };
}
