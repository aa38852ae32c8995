import { createPublicKey } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { expect } from "vitest";
import { isFree } from "../../../cli/src/commands/dev/ports.ts";
import { answer, getJson } from "../../harness/calls.ts";
import { Process } from "../../harness/process.ts";
import { reservePort, scratchFolder } from "../../harness/scratch.ts";
import type { Stack } from "../../harness/stack.ts";

export interface Listener {
  url: string;
  process: Process;
}

interface TlsPort {
  port: number;
  cert: string;
  key: string;
}

export async function listening(teardown: Teardown, port: number, process: Process): Promise<Listener> {
  teardown.defer(() => process.stop("SIGKILL"));
  await expect.poll(() => isFree(port), { interval: 5 }).toBe(false);
  return { url: `http://127.0.0.1:${port}/mcp`, process };
}

/** With `tls`, it serves the same on that port too. */
async function nginx(teardown: Teardown, location: string, beside = "", tls?: TlsPort): Promise<Listener> {
  const [port, folder] = [await reservePort(), scratchFolder(teardown)];
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
  if (tls) writeFileSync(join(folder, "tls.pem"), tls.cert + tls.key);
  const secure = tls ? `listen 127.0.0.1:${tls.port} ssl; ssl_certificate tls.pem; ssl_certificate_key tls.pem;` : "";
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; master_process off; pid pid; events { worker_connections 8192; }
    http {
      access_log off; keepalive_requests 100000000; ${temporary.join(" ")} ${beside}
      server { listen 127.0.0.1:${port}; ${secure} location / { ${location} } }
    }`,
  );
  return listening(teardown, port, new Process("nginx", ["-p", folder, "-c", "nginx.conf", "-e", "stderr"]));
}

/** An MCP server that costs next to nothing. */
export function trivialUpstream(teardown: Teardown, more: object = {}, tls?: TlsPort): Promise<Listener> {
  const result = answer({ content: [{ type: "text", text: "reached" }], ...more });
  return nginx(teardown, `default_type application/json; return 200 '${result}';`, "", tls);
}

export function plainNginx(teardown: Teardown, upstreamPort: number): Promise<Listener> {
  return nginx(
    teardown,
    'proxy_pass http://tools; proxy_http_version 1.1; proxy_set_header Connection ""; proxy_buffering off; proxy_read_timeout 1h;',
    `upstream tools { server 127.0.0.1:${upstreamPort}; keepalive 64; keepalive_requests 100000000; }`,
  );
}

export async function plainNode(teardown: Teardown, upstreamPort: number): Promise<Listener> {
  const [port, program] = [await reservePort(), join(import.meta.dirname, "plain-proxy.js")];
  return listening(teardown, port, new Process(process.execPath, [program, `${port}`, `${upstreamPort}`]));
}

/** It checks the signature, issuer, audience and expiry of the stack's tokens, and does not read the body. */
export async function checkingHaproxy(teardown: Teardown, upstreamPort: number, stack: Stack): Promise<Listener> {
  const [port, folder] = [await reservePort(), scratchFolder(teardown)];
  const [key] = (await getJson(`${stack.issuer}/.well-known/jwks.json`)).json.keys;
  writeFileSync(
    join(folder, "key.pem"),
    createPublicKey({ key, format: "jwk" }).export({ type: "spki", format: "pem" }),
  );
  const refuseUnless = (check: string) => `http-request deny status 401 unless { var(txn.token),${check} }`;
  const lines = [
    ...["global", "nbthread 1", "maxconn 1000"],
    ...["defaults", "mode http", "timeout connect 5s", "timeout client 60s", "timeout server 60s"],
    ...["listen tools", `bind 127.0.0.1:${port}`, `server tools 127.0.0.1:${upstreamPort}`],
    "http-request set-var(txn.token) http_auth_bearer",
    "http-request set-var(txn.now) date",
    refuseUnless(`jwt_verify("ES256","key.pem") -m int 1`),
    refuseUnless(`jwt_payload_query('$.iss') -m str ${stack.issuer}`),
    refuseUnless(`jwt_payload_query('$.aud') -m str ${stack.url}`),
    refuseUnless("jwt_payload_query('$.exp','int'),sub(txn.now) -m int gt 0"),
  ];
  writeFileSync(join(folder, "haproxy.cfg"), `${lines.join("\n")}\n`);
  return listening(teardown, port, new Process("haproxy", ["-db", "-f", "haproxy.cfg"], {}, folder));
}
