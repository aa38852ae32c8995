import type { IncomingMessage } from "node:http";
import { ByteCollector } from "@scopeward/core";
import { OAuthError } from "../errors.ts";
import type { Reservation } from "./budget.ts";

const MAX_BYTES = 1_000_000;
/** Longer than a request may take. It frees the reservation of a request that is never answered. */
const MAX_HOLD_MS = 60_000;

export function tooLarge(reason: string): OAuthError {
  return new OAuthError("invalid_request", reason, { status: 413 });
}

/**
 * Reads a body as soon as its request arrives. Otherwise Node would buffer an object for each chunk while the hooks
 * before the parser run.
 */
export class IncomingBody {
  readonly reservation: Reservation;
  readonly #message: IncomingMessage;
  readonly #collector = new ByteCollector();
  readonly #arrival = Promise.withResolvers<OAuthError | undefined>();
  readonly #deadline = setTimeout(() => this.release(), MAX_HOLD_MS).unref();
  #isReleased = false;

  constructor(message: IncomingMessage, reservation: Reservation) {
    this.#message = message;
    this.reservation = reservation;
    message.on("data", this.#add).once("end", () => this.#arrival.resolve(undefined));
    message.once("close", () => message.readableEnded || this.release());
    this.#check(Number(message.headers["content-length"] ?? 0));
  }

  async read(): Promise<Buffer> {
    const error = await this.#arrival.promise;
    if (error || this.#isReleased) throw error ?? incomplete();
    return this.#collector.take();
  }

  /** What arrives after this is discarded. */
  release(error?: OAuthError): void {
    if (this.#isReleased) return;
    this.#isReleased = true;
    this.#message.off("data", this.#add).resume();
    clearTimeout(this.#deadline);
    this.#collector.takeBlocks();
    this.reservation.release();
    this.#arrival.resolve(error);
  }

  readonly #add = (chunk: Buffer): void => {
    const length = this.#collector.length + chunk.length;
    if (!this.#check(length)) return;
    try {
      this.reservation.grow(length, false);
      this.#collector.add(chunk);
    } catch (error) {
      this.release(error as OAuthError);
    }
  };

  #check(length: number): boolean {
    if (length > MAX_BYTES) this.release(tooLarge("The body is larger than the limit of 1 MB."));
    return length <= MAX_BYTES;
  }
}

function incomplete(): OAuthError {
  return new OAuthError("invalid_request", "The connection closed before the body had arrived.");
}
