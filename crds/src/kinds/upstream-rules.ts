import type { ValidationRule } from "../schema/rules.ts";
import type { ConnectorSpec } from "./connector.ts";
import type { RouteSpec } from "./route.ts";
import { celIsOfKind, isOfKind, onlyWithMessage, type UpstreamKind, type UpstreamSpec } from "./upstream.ts";

// The rules that relate an MCPToolServer's other fields to its kind of upstream. A field that would have no effect is
// refused, because its author may rely on it for protection.

interface Spec {
  url?: string;
  upstream: UpstreamSpec;
  connector?: ConnectorSpec;
  routes?: RouteSpec[];
  scopes?: { name: string }[];
  delegation?: object;
  expose?: object;
  isolation: string;
  tokens: { format: string };
}

interface Usage {
  field: string;
  /** Whether the field is in use, in CEL and in TypeScript. */
  cel: string;
  isUsed: (spec: Spec) => unknown;
}

function onlyWith(kinds: readonly UpstreamKind[], { field, cel, isUsed }: Usage): ValidationRule<Spec> {
  return {
    cel: `!(${cel}) || ${celIsOfKind("self.upstream", kinds)}`,
    validate: (spec) => !isUsed(spec) || isOfKind(spec.upstream, kinds),
    message: onlyWithMessage(kinds),
    field,
  };
}

function needsSidecar({ field, cel, isUsed }: Usage, what = "set"): ValidationRule<Spec> {
  return {
    cel: `!(${cel}) || !${celIsOfKind("self.upstream", ["external"])}`,
    validate: (spec) => !isUsed(spec) || !spec.upstream.external,
    message: `may not be ${what} with upstream.external, since it needs a sidecar`,
    field,
  };
}

function whenSet(field: "connector" | "routes" | "delegation" | "expose"): Usage {
  return { field, cel: `has(self.${field})`, isUsed: (spec) => spec[field] };
}

export const UPSTREAM_RULES: ValidationRule<Spec>[] = [
  onlyWith(["http"], whenSet("routes")),
  {
    cel: "!has(self.routes) || self.routes.all(r, !has(r.scope) || (has(self.scopes) && self.scopes.exists(s, s.name == r.scope)))",
    validate: ({ routes = [], scopes = [] }) =>
      routes.every(({ scope }) => scope === undefined || scopes.some(({ name }) => name === scope)),
    message: "may only name scopes that this server declares",
    field: "routes",
  },
  {
    cel: "!has(self.delegation) || has(self.upstream.port) || (has(self.upstream.forwardIdentity) && self.upstream.forwardIdentity)",
    validate: ({ delegation, upstream }) =>
      !delegation || upstream.port !== undefined || Boolean(upstream.forwardIdentity),
    message: "may only be set with upstream.port or upstream.forwardIdentity, since the server gets it in a header",
    field: "delegation",
  },
  {
    cel: "self.isolation != 'Redirect' || has(self.upstream.port)",
    validate: ({ isolation, upstream }) => isolation !== "Redirect" || upstream.port !== undefined,
    message: "may only be Redirect with upstream.port",
    field: "isolation",
  },

  onlyWith(["stdio"], {
    field: "connector.env",
    cel: "has(self.connector) && has(self.connector.env)",
    isUsed: ({ connector }) => connector?.env,
  }),
  {
    cel: "self.upstream.transport != 'Stdio' || !has(self.connector) || has(self.connector.env)",
    validate: ({ upstream, connector }) => upstream.transport !== "Stdio" || !connector || connector.env !== undefined,
    message: "is required with upstream.transport: Stdio",
    field: "connector.env",
  },
  {
    cel: "!has(self.connector) || !has(self.upstream.processPer) || self.upstream.processPer != 'Pod'",
    validate: ({ upstream, connector }) => !connector || upstream.processPer !== "Pod",
    message: "may not be Pod with a connector, since each person's credential needs a process of its own",
    field: "upstream.processPer",
  },

  onlyWith(["remote"], {
    field: "connector.oauth.discover",
    cel: "has(self.connector) && has(self.connector.oauth) && has(self.connector.oauth.discover) && self.connector.oauth.discover",
    isUsed: ({ connector }) => connector?.oauth?.discover,
  }),
  {
    cel: "!has(self.connector) || !has(self.upstream.headers) || self.upstream.headers.all(h, h.name.lowerAscii() != self.connector.header.name.lowerAscii())",
    validate: ({ connector, upstream: { headers = [] } }) =>
      headers.every(({ name }) => name.toLowerCase() !== connector?.header.name.toLowerCase()),
    message:
      "may not list the header that carries the connector's credential: a shared key and a connector are alternatives, so remove one",
    field: "upstream.headers",
  },

  {
    cel: `has(self.url) || !${celIsOfKind("self.upstream", ["external"])}`,
    validate: ({ url, upstream }) => url !== undefined || !upstream.external,
    message: "is required with upstream.external",
    field: "url",
  },
  needsSidecar(whenSet("connector")),
  needsSidecar(whenSet("expose")),
  needsSidecar(
    {
      field: "tokens.format",
      cel: "self.tokens.format == 'Opaque'",
      isUsed: ({ tokens }) => tokens.format === "Opaque",
    },
    "Opaque",
  ),
];
