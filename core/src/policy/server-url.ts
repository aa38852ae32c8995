import { placeholdersIn } from "@scopeward/crds";
import { audienceOf } from "./audience.ts";

/** The values of a URL's `{name}` segments. */
export type Params = Readonly<Record<string, string>>;

/** Allows one spelling of each value, and nothing that a server could read as more or less than one path segment. */
const VALUE = /^[\w~-][\w.~-]{0,127}$/;
const ANY = "{}";

/** Substitutes the values into the `{name}` segments of a path or a URL. */
export function fillParams(template: string, params: Params | undefined): string {
  return params ? template.replace(/\{(\w+)\}/g, (whole, name) => params[name] ?? whole) : template;
}

/** An MCPToolServer's URL, which with `{name}` segments stands for many audiences. */
export class ServerUrl {
  /** The audience, with `{}` for each parameter. Real audiences contain no braces, so no client can request this. */
  readonly key: string;
  readonly origin: string;
  readonly names: readonly string[];
  readonly #segments: readonly string[];

  /** Also accepts a `key`, whose parameters then have no names. */
  constructor(url: string) {
    const audience = audienceOf(url);
    if (!audience) throw new Error(`${url} cannot be a token's audience`);
    const written = url.split("/").slice(3);
    this.origin = new URL(audience).origin;
    this.names = placeholdersIn(url).map((one) => one.slice(1, -1));
    this.#segments = audience
      .split("/")
      .slice(3)
      .map((segment, at) => (written[at]?.startsWith("{") ? ANY : segment));
    this.key = [this.origin, ...this.#segments].join("/");
  }

  get hasParams(): boolean {
    return this.names.length > 0;
  }

  /** The parameter values in `audience`, or undefined if it is not one of this server's audiences. */
  paramsOf(audience: string): Params | undefined {
    if (!this.hasParams) return audience === this.key ? {} : undefined;
    const given = audience.startsWith(`${this.origin}/`) ? audience.split("/").slice(3) : [];
    const fits = (segment: string, at: number): boolean =>
      segment === ANY ? VALUE.test(given[at] ?? "") : segment === given[at];
    if (given.length !== this.#segments.length || !this.#segments.every(fits)) return undefined;
    const values = given.filter((_, at) => this.#segments[at] === ANY);
    return Object.fromEntries(this.names.map((name, at) => [name, values[at] ?? ""]));
  }

  /** Whether some audience would match both URLs. */
  overlaps(other: ServerUrl): boolean {
    return (
      this.origin === other.origin &&
      this.#segments.length === other.#segments.length &&
      this.#segments.every((segment, at) => segmentsOverlap(segment, other.#segments[at]))
    );
  }

  /**
   * Whether this server's route would receive calls that are meant for `other`. Each route is the path up to the first
   * parameter, and the longest prefix wins.
   */
  capturesCallsFor(other: ServerUrl): boolean {
    const prefix = this.#prefix;
    const others = other.#prefix;
    return (
      prefix.length >= others.length &&
      prefix.length <= other.#segments.length &&
      prefix.every((segment, at) => segmentsOverlap(segment, other.#segments[at]))
    );
  }

  get #prefix(): readonly string[] {
    return this.hasParams ? this.#segments.slice(0, this.#segments.indexOf(ANY)) : this.#segments;
  }
}

function segmentsOverlap(a: string, b = ""): boolean {
  return a === b || (a === ANY && VALUE.test(b)) || (b === ANY && VALUE.test(a));
}
