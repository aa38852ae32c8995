/** Host names. `*.example.com` stands for every name below that one. */
export class HostList {
  readonly entries: string[];

  constructor(entries: string[]) {
    this.entries = entries.map((entry) => entry.toLowerCase());
  }

  has(host: string): boolean {
    return this.entries.some((entry) => (entry.startsWith("*.") ? host.endsWith(entry.slice(1)) : host === entry));
  }
}
