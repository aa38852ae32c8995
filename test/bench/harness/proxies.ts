import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { expect } from "vitest";
import { isFree } from "../../../cli/src/dev/ports.ts";
import { Process } from "../../harness/process.ts";
import { reservePort, scratchFolder } from "../../harness/scratch.ts";
import type { Stack } from "../../harness/stack.ts";

export interface Proxy {
  url: string;
  process: Process;
}

async function listening(port: number, process: Process): Promise<Proxy> {
  await expect.poll(() => isFree(port)).toBe(false);
  return { url: `http://127.0.0.1:${port}/mcp`, process };
}

/** Each starts a new process before the stack's upstream. */
export const PROXIES: Record<string, (stack: Stack, teardown: Teardown) => Promise<Proxy>> = {
  async Sidecar(stack) {
    const process = await stack.startPod();
    return { url: process.url, process };
  },

  async "node:http, no checks"({ upstream }) {
    const port = await reservePort();
    const program = join(import.meta.dirname, "plain-proxy.ts");
    return listening(port, new Process(process.execPath, [program, `${port}`, `${upstream.port}`]));
  },

  async "nginx, no checks"({ upstream }, teardown) {
    const [port, folder] = [await reservePort(), scratchFolder(teardown)];
    const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
    writeFileSync(
      join(folder, "nginx.conf"),
      `daemon off; master_process off; pid pid; events { worker_connections 8192; }
      http {
        access_log off; ${temporary.join(" ")}
        server {
          listen 127.0.0.1:${port};
          location / { proxy_pass http://127.0.0.1:${upstream.port}; proxy_http_version 1.1; proxy_buffering off; proxy_read_timeout 1h; }
        }
      }`,
    );
    return listening(port, new Process("nginx", ["-p", folder, "-c", "nginx.conf", "-e", "stderr"]));
  },
};
