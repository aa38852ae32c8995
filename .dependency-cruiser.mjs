/**
 * The entries at the top of each package's src/, lowest layer first. A layer may import only those before it.
 * Entries that share an inner list may not import each other. docs/architecture.md says what each holds.
 */
export const LAYERS = {
  crds: ["schema", "fields", "kinds", "index.ts"],
  core: ["base", ["runtime", "policy"], "protocol", "index.ts"],
  sidecar: [
    "platform",
    "mcp",
    "control-plane",
    "authn",
    "sessions",
    "connected-accounts",
    "authz",
    "audit",
    "upstream",
    "response",
    "pipeline",
    "main",
  ],
  "auth-server": ["platform", "audit", "domain", "ui", "oauth", ["sidecar-api", "web"], "main"],
  operator: [
    "settings.ts",
    "kubernetes",
    "runtime",
    ["pod-spec", "certificates"],
    "catalog",
    ["webhooks", "controllers"],
    "main",
  ],
  middleware: ["types.ts", "guard", ["express.ts", "fastify.ts", "hono.ts"]],
  cli: ["output", "files", "commands", "runtime.ts", "servers.ts", "program.ts", "main.ts"],
};

function layerRules(name, layers) {
  const patternOf = (entries) => `^${name}/src/(${entries.map(RegExp.escape).join("|")})(/|$)`;
  return layers.flatMap((layer, index) =>
    [layer].flat().map((entry) => ({
      name: "against-the-layers",
      severity: "error",
      from: { path: patternOf([entry]) },
      to: { path: `^${name}/src/`, pathNot: patternOf([entry, ...layers.slice(0, index).flat()]) },
    })),
  );
}

export default {
  forbidden: [
    { name: "import-cycle", severity: "error", from: {}, to: { circular: true } },
    ...Object.entries(LAYERS).flatMap(([name, layers]) => layerRules(name, layers)),
    {
      name: "controllers-import-each-other",
      severity: "error",
      from: { path: "^operator/src/controllers/([^/]+)/" },
      to: { path: "^operator/src/controllers/[^/]+/", pathNot: "^operator/src/controllers/$1/" },
    },
  ],
  options: {
    // It reads type-only imports too, and needs no TypeScript compiler API.
    parser: "swc",
    includeOnly: `^(${Object.keys(LAYERS).join("|")})/src/`,
    exclude: "\\.test\\.ts$",
  },
};
