import { messageOf } from "../base/errors.ts";
import type { Caller, Identity } from "./caller.ts";
import { type CompiledGrant, type CompiledPolicy, type CompiledTool, principal } from "./compiled.ts";
import {
  type Condition,
  type ConditionCompiler,
  type ConditionInput,
  type ConditionKind,
  newCostBudget,
} from "./conditions/contract.ts";
import { Coverage } from "./coverage.ts";
import { compilePattern } from "./pattern.ts";
import { compileUriPattern } from "./resource-uri.ts";
import { type Rule, RuleIndex } from "./rules/rule-index.ts";
import { clientSubject } from "./subject.ts";

export type TargetKind = "tool" | "resource" | "prompt" | "method";

/** One caller's access under one policy. It can be cached until either changes. */
export interface Access {
  readonly policy: Policy;
  readonly caller: Caller;
  /** The token's scopes and those that they imply, limited to what the policy still grants. */
  readonly effective: ReadonlySet<string>;
  /** The scopes that a new token could hold. */
  readonly grantable: ReadonlySet<string>;
  /** The caller's variables, for the conditions of rules. */
  readonly conditionInput: ConditionInput;
}

type Grant = CompiledGrant & { condition?: Condition };

const NO_COMPILER: ConditionCompiler = () => {
  throw new Error("conditions cannot be compiled here");
};

/** A compiled policy, indexed for deciding. */
export class Policy {
  readonly coverage: Readonly<Record<TargetKind, Coverage>>;
  readonly tools: ReadonlyMap<string, CompiledTool>;
  readonly rules: RuleIndex;
  /** The policy for dry runs, if any ScopePolicy is in Audit mode. It has all grants, but only the Audit mode rules. */
  readonly withAuditMode: Policy | undefined;
  readonly #implies: ReadonlyMap<string, string[]>;
  readonly #grantsBySubject = new Map<string, Grant[]>();
  readonly #conditions: string[];

  /**
   * Fails closed: a ScopePolicy with a condition that does not compile grants nothing, and its rules deny every call
   * that they select.
   */
  constructor(compiled: CompiledPolicy, compile = NO_COMPILER) {
    const { scopes, grants, rules = [], tools = [], trial } = compiled;
    const patternsOf = (field: "tools" | "resources" | "prompts" | "methods"): [string, string[]][] =>
      scopes.map((scope) => [scope.name, scope[field] ?? []]);
    this.coverage = {
      tool: new Coverage(patternsOf("tools"), compilePattern),
      resource: new Coverage(patternsOf("resources"), compileUriPattern),
      prompt: new Coverage(patternsOf("prompts"), compilePattern),
      method: new Coverage(patternsOf("methods"), compilePattern),
    };
    this.#implies = new Map(scopes.map(({ name, implies }) => [name, implies]));
    this.tools = new Map(tools.map((tool) => [tool.name, tool]));
    this.#conditions = [...grants, ...rules].flatMap(({ when }) => when ?? []);

    const compileErrors = new Map<string, string>();
    const withCondition = <Part extends { policy: string; when?: string }>(
      part: Part,
      kind: ConditionKind,
    ): Part & { condition?: Condition } => {
      try {
        return part.when === undefined ? part : { ...part, condition: compile(part.when, kind) };
      } catch (error) {
        compileErrors.set(part.policy, messageOf(error));
        return part;
      }
    };
    const allGrants = grants.map((grant) => withCondition(grant, "grant"));
    const allRules = rules.map((rule) => withCondition(rule, "rule"));
    this.rules = new RuleIndex(
      allRules.map((rule): Rule => ({ ...rule, compileError: compileErrors.get(rule.policy) })),
      this.tools,
    );
    for (const grant of allGrants.filter(({ policy }) => !compileErrors.has(policy))) {
      for (const subject of grant.subjects) {
        const known = this.#grantsBySubject.get(subject);
        if (known) known.push(grant);
        else this.#grantsBySubject.set(subject, [grant]);
      }
    }
    this.withAuditMode =
      trial && new Policy({ scopes, tools, grants: [...grants, ...trial.grants], rules: trial.rules }, compile);
  }

  get scopes(): Set<string> {
    return new Set(this.#implies.keys());
  }

  mentionsGroup(name: string): boolean {
    return this.#grantsBySubject.has(principal.group(name)) || this.#conditions.some((when) => when.includes(name));
  }

  /** Returns the declared scopes among `scopes`, plus every scope that they imply. */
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

  /** The grants that apply to this caller through this client. */
  grantsTo(identity: Identity): CompiledGrant[] {
    const { person, actor, clientId, clientRef } = identity;
    const client = [principal.clientId(clientId), ...(clientRef ? [principal.client(clientRef)] : [])];
    return this.#grantsThroughAnyClient(identity).filter(
      ({ via }) => !person || (via ? via.some((allowed) => client.includes(allowed)) : actor === undefined),
    );
  }

  grantableTo(identity: Identity): Set<string> {
    const granted = this.expand(this.grantsTo(identity).flatMap((grant) => grant.scopes));
    return identity.ceiling ? granted.intersection(this.expand(identity.ceiling)) : granted;
  }

  /** The scopes that a person could hold if they used the right client for each grant. */
  grantableThroughAnyClient(identity: Identity): Set<string> {
    return this.expand(this.#grantsThroughAnyClient(identity).flatMap((grant) => grant.scopes));
  }

  #grantsThroughAnyClient(identity: Identity): Grant[] {
    const named = new Set(subjectsOf(identity).flatMap((subject) => this.#grantsBySubject.get(subject) ?? []));
    if (this.#conditions.length === 0) return [...named];
    const conditionInput = conditionInputOf(identity, []);
    const budget = newCostBudget();
    return [...named].filter(({ condition }) => !condition || condition(conditionInput, budget) === true);
  }

  accessOf(caller: Caller): Access {
    const grantable = this.grantableTo(caller);
    const effective = this.expand(caller.scopes).intersection(grantable);
    return {
      policy: this,
      caller,
      grantable,
      effective,
      conditionInput: conditionInputOf(caller, [...effective].sort()),
    };
  }
}

function conditionInputOf(identity: Identity & { subject?: string }, scopes: string[]): ConditionInput {
  const { person, clientId, clientRef = "", actor = "" } = identity;
  const subject = identity.subject ?? person?.subject ?? clientSubject(clientRef);
  return {
    caller: { subject, username: person?.username ?? "", groups: person?.groups ?? [], clientId, scopes, actor },
    params: identity.params ?? {},
  };
}

/**
 * The principals that a grant can name the caller by. A person never gets their client's own grants, and a client never
 * gets the grants of people.
 */
export function subjectsOf({ person, clientRef }: Pick<Identity, "person" | "clientRef">): string[] {
  if (!person) return clientRef ? [principal.client(clientRef)] : [];
  const named = person.username === undefined ? [] : [principal.user(person.username)];
  return [principal.user("*"), ...named, ...person.groups.map(principal.group)];
}
