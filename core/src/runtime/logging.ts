import { destination, type Logger, pino, stdTimeFunctions } from "pino";

export type { Logger };

/** Writes JSON lines to standard error, which leaves standard output to a command's answer. */
export function createLogger(name: string, level: string): Logger {
  const formatters = { level: (label: string): object => ({ level: label }) };
  return pino({ name, level, base: {}, timestamp: stdTimeFunctions.isoTime, formatters }, destination(2));
}

/** The message of an error and of its causes. Errors are logged this way, since their fields may hold credentials. */
export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const own = error.message || (error instanceof AggregateError ? messageOf(error.errors[0]) : error.name);
  if (error.cause === undefined) return own;
  const cause = messageOf(error.cause);
  return own.includes(cause) ? own : `${own}: ${cause}`;
}

/** Logs a failure that repeats only when it changes, and logs its end. */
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
