import { IncomingMessage } from "node:http";
import { ByteCollector } from "@scopeward/core";
import { garbageCollection } from "../../platform/memory/garbage-collection.ts";

export interface BodyReceiver {
  /** Returns false to stop reading from the socket, until `resumeReading` is called. */
  onChunk(chunk: Buffer): boolean;
  onEnd(): void;
}

/** The body of a refused request is discarded so that its sender can read the refusal, up to this many chunks. */
const MAX_SKIPPED_CHUNKS = 4096;

/**
 * A request whose body goes straight to its receiver, and not through the stream's buffer. That buffer is limited in
 * bytes, and keeps an object for each chunk: 64 KiB in chunks of one byte would take 30 MB before any token is checked.
 */
export class IncomingRequest extends IncomingMessage {
  #receiver: BodyReceiver | "skip" | undefined;
  /** Data that arrived before there was a receiver: at most one read from the socket. */
  #early: ByteCollector | undefined;
  #skippedChunks = 0;

  /** Node's HTTP parser calls this with each chunk, and with null at the end. */
  override push(chunk: Buffer | null): boolean {
    const receiver = this.#receiver;
    if (chunk === null) {
      if (typeof receiver === "object") receiver.onEnd();
      return super.push(null);
    }
    if (receiver === "skip") {
      garbageCollection.runIfNeeded();
      return ++this.#skippedChunks < MAX_SKIPPED_CHUNKS;
    }
    if (receiver) return receiver.onChunk(chunk);
    this.#early ??= new ByteCollector();
    this.#early.add(chunk);
    return false;
  }

  receiveWith(receiver: BodyReceiver): void {
    const early = this.#early?.take();
    this.#early = undefined;
    this.#receiver = receiver;
    if (early && receiver.onChunk(early)) this.resumeReading();
    if (this.complete && this.#receiver === receiver) receiver.onEnd();
  }

  /** Drops the receiver, and whatever is left of the body. */
  skipBody(): void {
    this.#early = undefined;
    this.#receiver = "skip";
    this.resumeReading();
  }

  resumeReading(): void {
    if (!this.complete) this.socket.resume();
  }
}
