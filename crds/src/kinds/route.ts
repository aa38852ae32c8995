import * as z from "zod";
import { scopeName } from "../fields/fields.ts";
import { type ValidationRule, withRules } from "../schema/rules.ts";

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

interface Spec {
  url?: string;
  upstream: { path: string };
  routes?: RouteSpec[];
}

/** Stands for the default URL, of which only the path matters here. */
const DEFAULT_URL = "http://service/mcp";
const CEL_URL = `((has(self.url) ? self.url : '${DEFAULT_URL}') + '/').lowerAscii()`;

/** In lower case and with one final slash, so that comparing text compares whole segments. */
const folderOf = (path: string): string => `${path}/`.toLowerCase().replaceAll("//", "/");
const celFolderOf = (path: string): string => `(${path} + '/').lowerAscii().replace('//', '/')`;
const CEL_PREFIX = celFolderOf("r.pathPrefix");
const CEL_ENDPOINT = celFolderOf("self.upstream.path");

function overlapsEndpoint(prefix: string, endpoint: string): boolean {
  return endpoint.startsWith(prefix) || (endpoint !== "/" && prefix.startsWith(endpoint));
}

export const ROUTE_RULES: ValidationRule<Spec>[] = [
  {
    cel: `!has(self.routes) || self.routes.all(r, self.routes.exists_one(s, ${celFolderOf("s.pathPrefix")} == ${CEL_PREFIX}))`,
    validate: ({ routes = [] }) => new Set(routes.map((one) => folderOf(one.pathPrefix))).size === routes.length,
    message: "may list each pathPrefix only once, whatever its case and final slash",
    field: "routes",
  },
  {
    cel: `!has(self.routes) || !self.routes.exists(r, ${CEL_ENDPOINT}.startsWith(${CEL_PREFIX}) || (self.upstream.path != '/' && ${CEL_PREFIX}.startsWith(${CEL_ENDPOINT})))`,
    validate: ({ routes = [], upstream }) =>
      !routes.some((one) => overlapsEndpoint(folderOf(one.pathPrefix), folderOf(upstream.path))),
    message: "may not have a pathPrefix that is upstream.path, or is above or below it",
    field: "routes",
  },
  {
    // The path begins at the first slash after the scheme, which has at most 8 characters.
    cel: `!has(self.routes) || !self.routes.exists(r, ${CEL_URL}.indexOf(${CEL_PREFIX}, 8) == ${CEL_URL}.indexOf('/', 8))`,
    validate: ({ routes = [], url = DEFAULT_URL }) =>
      !routes.some((one) => folderOf(url.replace(/^https?:\/\/[^/]*/, "")).startsWith(folderOf(one.pathPrefix))),
    message: "may not have a pathPrefix that is the path of url, or is above it",
    field: "routes",
  },
  {
    cel: "!has(self.routes) || !has(self.url) || !self.url.contains('{')",
    validate: ({ routes, url }) => !routes || !url?.includes("{"),
    message: "may not be set if url has a {name}, since a route's path would not say which value it is for",
    field: "routes",
  },
];
