import * as z from "zod";

const strings = z.array(z.string());
const text = z.string().optional();

const grant = z.strictObject({
  /** The ScopePolicy that it came from. */
  policy: z.string(),
  scopes: strings,
  subjects: strings,
  via: strings.optional(),
  when: text,
});

const rule = z.strictObject({
  policy: z.string(),
  name: z.string(),
  tools: strings.optional(),
  risk: strings.optional(),
  category: strings.optional(),
  when: text,
  action: z.enum(["Deny", "RequireScopes", "Limit", "RequireApproval"]),
  scopes: strings.optional(),
  limit: z
    .strictObject({ calls: z.number(), perMs: z.number(), by: z.enum(["Subject", "Client", "Server"]) })
    .optional(),
  approvers: strings.optional(),
  message: text,
});

const tool = z.strictObject({
  name: z.string(),
  title: text,
  risk: text,
  category: text,
  activity: text,
  digest: text,
});

/**
 * Everything needed to authorize a server's calls, as plain data. The objects are strict on purpose: a field that this
 * release does not know may be a restriction, so a reader must reject the policy rather than skip the field.
 */
export const compiledPolicy = z.strictObject({
  scopes: z.array(
    z.strictObject({
      name: z.string(),
      /** Every other scope that this one implies, directly or transitively. */
      implies: strings,
      tools: strings,
      resources: strings,
      prompts: strings,
      methods: strings.optional(),
    }),
  ),
  grants: z.array(grant),
  rules: z.array(rule).optional(),
  tools: z.array(tool).optional(),
  /** The grants and rules of the policies in Audit mode (dry run). */
  trial: z.strictObject({ grants: z.array(grant), rules: z.array(rule) }).optional(),
});

export type CompiledPolicy = z.output<typeof compiledPolicy>;
export type CompiledGrant = z.output<typeof grant>;
export type CompiledRule = z.output<typeof rule>;
export type CompiledTool = z.output<typeof tool>;

export function hasConditions({ grants, rules = [], trial }: CompiledPolicy): boolean {
  return [grants, rules, trial?.grants ?? [], trial?.rules ?? []].flat().some(({ when }) => when !== undefined);
}

/** How a compiled grant names its subjects and clients. The prefixes keep one kind from posing as another. */
export const principal = {
  user: (username: string): string => `user:${username}`,
  group: (name: string): string => `group:${name}`,
  client: (ref: string): string => `client:${ref}`,
  clientId: (id: string): string => `id:${id}`,
};

const PRINCIPALS: Record<string, string> = { user: "User", group: "Group", client: "OAuthClient", id: "client id" };

/** Describes a principal for display. `show` formats the part that a user wrote. */
export function nameOfPrincipal(principal: string, show = (text: string): string => text): string {
  if (principal === "user:*") return "anyone signed in";
  const colon = principal.indexOf(":");
  return `${PRINCIPALS[principal.slice(0, colon)]} ${show(principal.slice(colon + 1))}`;
}
