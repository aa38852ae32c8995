/** Takes the place of a cache for a kind whose objects are read on demand. It stores nothing. */
export class ChangeNotifier {
  #handler: (ref: string | undefined) => void = () => undefined;

  /** `ref` is undefined after a list, since any object may have changed or been deleted before it. */
  onChange(handler: (ref: string | undefined) => void): void {
    this.#handler = handler;
  }

  set(ref: string): void {
    this.#handler(ref);
  }

  replace(): void {
    this.#handler(undefined);
  }
}
