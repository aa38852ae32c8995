/** A quarter of the connections that one route to the auth server has. */
const MAX_RUNNING = 8;

interface Queue {
  running: number;
  waiting: (() => void)[];
}

/** Limits each subject's concurrent requests to the auth server, so that one subject's burst delays no other subject. */
export class SubjectQueue {
  readonly #queues = new Map<string, Queue>();

  async run<T>(subject: string, send: () => Promise<T>): Promise<T> {
    const queue = this.#queues.get(subject) ?? { running: 0, waiting: [] };
    this.#queues.set(subject, queue);
    if (queue.running < MAX_RUNNING) queue.running++;
    else await new Promise<void>((start) => queue.waiting.push(start));
    try {
      return await send();
    } finally {
      const startNext = queue.waiting.shift();
      if (startNext) startNext();
      else if (--queue.running === 0) this.#queues.delete(subject);
    }
  }
}
