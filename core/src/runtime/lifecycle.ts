/** A start-up failure that the user can fix. It is printed without a stack trace. */
export class StartupError extends Error {}

export interface Service {
  stop(): Promise<void>;
}

/** Stops the services that a process has started, in reverse order. */
export class Teardown implements Service {
  readonly #stack = new AsyncDisposableStack();
  #stopped: Promise<void> | undefined;

  add<S extends Service>(service: S): S {
    return this.#stack.adopt(service, () => service.stop());
  }

  defer(step: () => unknown): void {
    this.#stack.defer(async () => void (await step()));
  }

  stop(): Promise<void> {
    this.#stopped ??= this.#stack.disposeAsync();
    return this.#stopped;
  }
}

/** Runs `start`. If it fails half way, what it has started so far is stopped. */
export async function startService<T extends object>(start: (teardown: Teardown) => Promise<T>): Promise<T & Service> {
  const teardown = new Teardown();
  try {
    return Object.assign(await start(teardown), { stop: () => teardown.stop() });
  } catch (error) {
    await teardown.stop();
    throw error;
  }
}

/**
 * Runs a service until SIGTERM, SIGINT or SIGHUP, or until the parent's IPC channel closes. If that happens during
 * start-up, the signal passed to `start` aborts.
 */
export async function runUntilSignalled(start: (signal: AbortSignal) => Promise<Service>): Promise<void> {
  const controller = new AbortController();
  const signalled = new Promise((resolve) => controller.signal.addEventListener("abort", resolve));
  for (const event of ["SIGTERM", "SIGINT", "SIGHUP", "disconnect"]) process.on(event, () => controller.abort());
  let service: Service;
  try {
    service = await start(controller.signal);
  } catch (error) {
    if (controller.signal.aborted) return;
    throw error;
  }
  await signalled;
  await service.stop();
}
