import { setting } from "@scopeward/core";
import * as z from "zod";

/** Host names. `*.example.com` stands for every name below that one. */
export class HostList {
  readonly #entries: string[];

  constructor(entries: string[]) {
    this.#entries = entries.map((entry) => entry.toLowerCase());
  }

  has(host: string): boolean {
    return this.#entries.some((entry) => (entry.startsWith("*.") ? host.endsWith(entry.slice(1)) : host === entry));
  }
}

export const hostList = setting.list
  .pipe(z.array(z.string().regex(/^(\*\.)?[-\w.]+$|^[a-z][-a-z0-9+.]*:$/i, "must be a host, with no scheme or port")))
  .transform((entries) => new HostList(entries));
