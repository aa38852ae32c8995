import * as z from "zod";
import { scopeName } from "../fields/fields.ts";
import { withRules } from "../schema/rules.ts";

const pathPrefix = withRules(
  z
    .string()
    .max(256)
    .regex(/^(\/[-A-Za-z0-9_~][-A-Za-z0-9._~]*)+\/?$/, {
      error:
        "must be a path such as /download/, whose segments are letters, digits and - _ . ~ and do not begin with a dot",
      abort: true,
    }),
  {
    cel: "!self.matches('^/(authorize|token)/?$')",
    validate: (path) => !/^\/(authorize|token)\/?$/.test(path),
    message: "is a path that the sidecar serves itself",
  },
);

export const route = withRules(
  z.strictObject({
    pathPrefix: pathPrefix.describe("The path, and all paths below it. It is the same for the caller and the server."),
    scope: scopeName.optional().describe("The scope that the caller's token must hold."),
    public: z.boolean().optional().describe("Anyone may request it, with no token."),
  }),
  {
    cel: "has(self.scope) != (has(self.public) && self.public)",
    validate: (given) => (given.scope !== undefined) !== Boolean(given.public),
    message: "set exactly one of scope and public: true",
  },
);

export type RouteSpec = z.output<typeof route>;
