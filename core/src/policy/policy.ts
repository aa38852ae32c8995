import type { Caller, Identity } from "./caller.ts";
import { type CompiledPolicy, principal } from "./compiled.ts";
import { Coverage } from "./coverage.ts";
import { compilePattern } from "./pattern.ts";
import { compileUriPattern } from "./resource-uri.ts";

export type TargetKind = "tool" | "resource" | "prompt" | "method";

/** What one caller has under one policy. It can be kept for as long as both stay the same. */
export interface Access {
  readonly policy: Policy;
  /** The token's scopes, with what they imply, that policy still grants. */
  readonly effective: ReadonlySet<string>;
  /** What a new token could hold. */
  readonly grantable: ReadonlySet<string>;
}

/** A compiled policy, indexed for deciding. */
export class Policy {
  readonly coverage: Readonly<Record<TargetKind, Coverage>>;
  readonly #implies: ReadonlyMap<string, string[]>;
  readonly #grantsBySubject = new Map<string, CompiledPolicy["grants"]>();

  constructor({ scopes, grants }: CompiledPolicy) {
    const patternsOf = (field: "tools" | "resources" | "prompts" | "methods"): [string, string[]][] =>
      scopes.map((scope) => [scope.name, scope[field] ?? []]);
    this.coverage = {
      tool: new Coverage(patternsOf("tools"), compilePattern),
      resource: new Coverage(patternsOf("resources"), compileUriPattern),
      prompt: new Coverage(patternsOf("prompts"), compilePattern),
      method: new Coverage(patternsOf("methods"), compilePattern),
    };
    this.#implies = new Map(scopes.map(({ name, implies }) => [name, implies]));
    for (const grant of grants) {
      for (const subject of grant.subjects) {
        const known = this.#grantsBySubject.get(subject);
        if (known) known.push(grant);
        else this.#grantsBySubject.set(subject, [grant]);
      }
    }
  }

  get scopes(): Set<string> {
    return new Set(this.#implies.keys());
  }

  namesGroup(name: string): boolean {
    return this.#grantsBySubject.has(principal.group(name));
  }

  /** The declared ones among `scopes`, with all that they imply. */
  expand(scopes: readonly string[]): Set<string> {
    const expanded = new Set<string>();
    for (const scope of scopes) {
      const implied = this.#implies.get(scope);
      if (!implied || expanded.has(scope)) continue;
      expanded.add(scope);
      for (const other of implied) expanded.add(other);
    }
    return expanded;
  }

  grantableTo(identity: Identity): Set<string> {
    const { person, actor, clientId, clientRef, ceiling } = identity;
    const client = [principal.clientId(clientId), ...(clientRef ? [principal.client(clientRef)] : [])];
    const scopes = this.#grantsTo(identity)
      .filter(({ via }) => !person || (via ? via.some((allowed) => client.includes(allowed)) : actor === undefined))
      .flatMap((grant) => grant.scopes);
    const granted = this.expand(scopes);
    return ceiling ? granted.intersection(this.expand(ceiling)) : granted;
  }

  /** What a person could hold, given the right client for each grant. */
  grantableThroughAnyClient(identity: Identity): Set<string> {
    return this.expand(this.#grantsTo(identity).flatMap((grant) => grant.scopes));
  }

  #grantsTo(identity: Identity): CompiledPolicy["grants"] {
    return subjectsOf(identity).flatMap((subject) => this.#grantsBySubject.get(subject) ?? []);
  }

  accessOf(caller: Caller): Access {
    const grantable = this.grantableTo(caller);
    return { policy: this, grantable, effective: this.expand(caller.scopes).intersection(grantable) };
  }
}

/** A person never gets what their client is granted for itself, nor a client what people are granted. */
export function subjectsOf({ person, clientRef }: Identity): string[] {
  if (!person) return clientRef ? [principal.client(clientRef)] : [];
  const named = person.username === undefined ? [] : [principal.user(person.username)];
  return [principal.user("*"), ...named, ...person.groups.map(principal.group)];
}
