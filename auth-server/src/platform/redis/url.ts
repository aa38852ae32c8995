import { unescape as percentDecode } from "node:querystring";
import * as z from "zod";

export interface RedisAddress {
  topology: "single" | "sentinel" | "cluster";
  secure: boolean;
  nodes: { host: string; port: number }[];
  username?: string;
  password?: string;
  db: number;
  /** For Sentinel: the master's name, and the credentials for the sentinels themselves. */
  masterName?: string;
  sentinelUsername?: string;
  sentinelPassword?: string;
}

/** Not `URL`, which cannot read a list of hosts. */
const FORM = /^redis(s)?(?:\+(sentinel|cluster))?:\/\/(?:([^:@/]*)(?::([^/]*))?@)?([^/?@]+)(?:\/([^?]*))?(?:\?(.*))?$/;
const NODE = /^(?:\[([0-9a-fA-F:.]+)\]|([-\w.]+))(?::(\d{1,5}))?$/;
const PARAMETERS = ["sentinelUsername", "sentinelPassword"];

function parse(text: string): RedisAddress | string {
  const [, secure, topology = "single", username, password, hosts, path = "", query] = FORM.exec(text) ?? [];
  if (!hosts)
    return "must begin with redis://, redis+sentinel:// or redis+cluster:// (rediss for TLS), and have its password percent-encoded";
  const nodes = hosts.split(",").map((node) => {
    const [, ipv6, host, port] = NODE.exec(node) ?? [];
    return { host: ipv6 ?? host ?? "", port: Number(port ?? (topology === "sentinel" ? 26379 : 6379)) };
  });
  if (nodes.some(({ host, port }) => !host || port > 65535)) return "has a host that is not host:port";
  if (topology === "single" && nodes.length > 1)
    return "has several hosts: write redis+sentinel:// or redis+cluster://";

  const segments = path
    .split("/")
    .filter(Boolean)
    .map((segment) => percentDecode(segment));
  const masterName = topology === "sentinel" ? segments.shift() : undefined;
  if (topology === "sentinel" && !masterName) return "must name the master, as in redis+sentinel://host:26379/mymaster";
  const db = segments.join("/") || "0";
  if (!/^\d+$/.test(db) || (topology === "cluster" && db !== "0"))
    return "must end in a database's number, which in a Cluster is 0";
  const parameters = Object.fromEntries(new URLSearchParams(query));
  if (Object.keys(parameters).some((name) => !PARAMETERS.includes(name)))
    return `may have only the parameters ${PARAMETERS.join(" and ")}`;

  const credentials = {
    username: username ? percentDecode(username) : undefined,
    password: password ? percentDecode(password) : undefined,
  };
  return {
    ...parameters,
    ...credentials,
    topology: topology as RedisAddress["topology"],
    secure: Boolean(secure),
    nodes,
    db: Number(db),
    masterName,
  };
}

export const redisUrl = z.string().transform((text, context): RedisAddress => {
  const address = parse(text);
  if (typeof address !== "string") return address;
  context.addIssue(address);
  return z.NEVER;
});
