import { destination, type Logger, pino, stdTimeFunctions } from "pino";
import { messageOf } from "../base/errors.ts";

export type { Logger };

/** Writes JSON lines to standard error, so that standard output is left for a command's result. */
export function createLogger(name: string, level: string): Logger {
  const formatters = { level: (label: string): object => ({ level: label }) };
  return pino({ name, level, base: {}, timestamp: stdTimeFunctions.isoTime, formatters }, destination(2));
}

/** Logs a repeating failure only when its cause changes, and logs the recovery. */
export class FailureLogger {
  readonly #log: Logger;
  readonly #what: string;
  #cause: string | undefined;

  constructor(log: Logger, what: string) {
    this.#log = log;
    this.#what = what;
  }

  get isFailing(): boolean {
    return this.#cause !== undefined;
  }

  failed(error: unknown): void {
    const cause = messageOf(error);
    if (cause !== this.#cause) this.#log.warn({ cause }, `${this.#what} is failing`);
    this.#cause = cause;
  }

  recovered(): void {
    if (this.isFailing) this.#log.info(`${this.#what} works again`);
    this.#cause = undefined;
  }
}
