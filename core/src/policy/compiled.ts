import { z } from "zod";

const strings = z.array(z.string());

/**
 * All that decides a server's calls, as plain data. The objects are strict on purpose: a field that this release does
 * not know may be a restriction, so a reader must refuse the policy rather than skip the field.
 */
export const compiledPolicy = z.strictObject({
  scopes: z.array(
    z.strictObject({
      name: z.string(),
      /** Every other scope that comes with this one, directly or not. */
      implies: strings,
      tools: strings,
      resources: strings,
      prompts: strings,
      methods: strings.optional(),
    }),
  ),
  grants: z.array(
    z.strictObject({
      /** The ScopePolicy that the grant came from. */
      policy: z.string(),
      scopes: strings,
      subjects: strings,
      via: strings.optional(),
    }),
  ),
});

export type CompiledPolicy = z.output<typeof compiledPolicy>;

/** How a compiled grant names its subjects and clients. The prefixes keep one kind from posing as another. */
export const principal = {
  user: (username: string): string => `user:${username}`,
  group: (name: string): string => `group:${name}`,
  client: (ref: string): string => `client:${ref}`,
  clientId: (id: string): string => `id:${id}`,
};
