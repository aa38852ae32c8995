import { DURATION_HINT, DURATION_PATTERN, durationMs } from "@scopeward/crds";
import * as z from "zod";
import { LOG_LEVELS } from "../base/log-levels.ts";
import { isLoopbackHost } from "../base/loopback.ts";
import { StartupError } from "./lifecycle.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

export interface Address {
  /** Absent for every address of the machine. */
  host?: string;
  port: number;
}

/**
 * Parses environment variables with a schema, and reports every invalid one. An empty variable counts as unset. No name
 * may end in `_PORT` or `_SERVICE_HOST`: Kubernetes sets such variables for every Service in the namespace.
 */
export function readSettings<S extends z.ZodType>(schema: S, environment: Environment): z.output<S> {
  const given = Object.fromEntries(
    Object.entries(environment).map(([name, value]) => [name, value?.trim() || undefined]),
  );
  const result = schema.safeParse(given, { error: ({ input }) => (input === undefined ? "is required" : undefined) });
  if (result.success) return result.data;
  const lines = result.error.issues.map(({ path, message }) => `  ${path.join(".")}: ${message}`);
  throw new StartupError(`These settings are wrong:\n${lines.join("\n")}`);
}

const ADDRESS = /^(?:\[([0-9a-fA-F:.]+)\]|([-\w.]+))?:(\d{1,5})$/;

function isOrigin(text: string): boolean {
  const url = URL.parse(text);
  return url !== null && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`;
}

const origin = z
  .string()
  .refine(isOrigin, "must be an http or https origin with no path, such as https://auth.example.com")
  .transform((text) => new URL(text).origin);

const durationOrZero = z.string().regex(DURATION_PATTERN, DURATION_HINT).transform(durationMs);

/** The types of setting that the processes have in common. */
export const setting = {
  origin,
  secureOrigin: origin.refine(
    (text) => text.startsWith("https:") || isLoopbackHost(new URL(text).hostname),
    "must be https, unless it is on loopback",
  ),
  /** In milliseconds. */
  duration: durationOrZero.refine((ms) => ms >= 1, "must be more than zero"),
  durationOrZero,
  address: z
    .string()
    .refine((text) => Number(ADDRESS.exec(text)?.[3]) <= 65535, "must be host:port, or :port for every address")
    .transform((text): Address => {
      const [, ipv6, host, port] = ADDRESS.exec(text) ?? [];
      return { host: ipv6 ?? host, port: Number(port) };
    }),
  count: z
    .string()
    .regex(/^[1-9]\d{0,8}$/, "must be a whole number from 1 to 999999999")
    .transform(Number),
  flag: z.enum(["true", "false"], "must be true or false").transform((text) => text === "true"),
  json: z.string().transform((text, context): unknown => {
    try {
      return JSON.parse(text);
    } catch {
      return context.addIssue("must be JSON");
    }
  }),
  list: z.string().transform((text) => text.split(/[\s,]+/).filter(Boolean)),
  databaseUrl: z.string().regex(/^postgres(ql)?:\/\//, "must be a postgres:// URL"),
  databaseCaFile: z
    .string()
    .optional()
    .describe("The CA of Postgres. With it, TLS is required and the host is verified."),
  shutdownDelay: durationOrZero
    .prefault("0s")
    .describe("How long to keep serving after SIGTERM, while the pod is removed from its Service."),
  logLevel: z.enum(LOG_LEVELS).default("info").describe("The least severe level that is logged."),
};

export function databaseUrlOf(settings: { DATABASE_URL: string; SCOPEWARD_DATABASE_CA_FILE?: string }): string {
  const { DATABASE_URL: url, SCOPEWARD_DATABASE_CA_FILE: caFile } = settings;
  // If a parameter is given twice, pg uses the last.
  return caFile
    ? `${url}${url.includes("?") ? "&" : "?"}sslmode=verify-full&sslrootcert=${encodeURIComponent(caFile)}`
    : url;
}
