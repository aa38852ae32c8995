const SMALLEST_BLOCK = 512;
const LARGEST_BLOCK = 64 * 1024;
/** The size of the slabs that Node cuts small buffers from. */
const SLAB_BYTES = 8 * 1024;
/** Most bodies arrive in so few chunks that copying them would gain nothing. */
const FEW_CHUNKS = 4;

/**
 * Collects chunks with memory use proportional to their bytes. A plain array costs about 400 extra bytes per chunk, and
 * a small slice keeps its whole parent buffer alive. The caller must not change a chunk after adding it.
 */
export class ByteCollector {
  length = 0;
  readonly #expectedLength: number;
  #blocks: Buffer[] = [];
  /** The block that small chunks are copied into, and how much of it is filled. */
  #open: Buffer | undefined;
  #filled = 0;

  /** With the length known, everything is copied once into a buffer of that size. */
  constructor(expectedLength = 0) {
    this.#expectedLength = expectedLength;
  }

  add(chunk: Buffer): void {
    if (chunk.length === 0) return;
    if (this.length === 0 && chunk.length < this.#expectedLength)
      this.#open = Buffer.allocUnsafeSlow(this.#expectedLength);
    if (this.#open && this.#filled + chunk.length > this.#open.length) this.#closeBlock();
    if (!this.#open && this.#isCheapToKeep(chunk)) this.#blocks.push(chunk);
    else {
      const size = Math.min(Math.max(this.length, SMALLEST_BLOCK), LARGEST_BLOCK);
      this.#open ??= Buffer.allocUnsafeSlow(Math.max(size, chunk.length));
      this.#open.set(chunk, this.#filled);
      this.#filled += chunk.length;
    }
    this.length += chunk.length;
  }

  /** Returns the bytes in a few large blocks, and empties the collector. */
  takeBlocks(): Buffer[] {
    this.#closeBlock();
    const blocks = this.#blocks;
    this.#blocks = [];
    this.length = 0;
    return blocks;
  }

  /** Returns the bytes in one buffer, and empties the collector. */
  take(): Buffer {
    const blocks = this.takeBlocks();
    return blocks.length === 1 ? (blocks[0] as Buffer) : Buffer.concat(blocks);
  }

  #isCheapToKeep(chunk: Buffer): boolean {
    const parentBytes = chunk.buffer.byteLength;
    if (parentBytes <= SLAB_BYTES) return this.#blocks.length < FEW_CHUNKS;
    return chunk.length >= parentBytes / 2;
  }

  #closeBlock(): void {
    if (this.#open) this.#blocks.push(this.#open.subarray(0, this.#filled));
    this.#open = undefined;
    this.#filled = 0;
  }
}
