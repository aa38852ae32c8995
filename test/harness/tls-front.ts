import { connect, type Socket } from "node:net";
import { createServer } from "node:tls";
import { listen, type Teardown } from "@scopeward/core";
import { issueCaCertificate, issueServingCertificate } from "../../operator/src/certificates/x509.ts";
import type { Stack } from "./stack.ts";

/** The auth server's setting that lets a remote server be on this machine. */
export const LOCAL_VENDORS = { SCOPEWARD_SERVER_PRIVATE_HOSTS: "localhost,127.0.0.1" };
export const CA_BUNDLE = { configMapRef: { name: "vendor-ca" } };

/** A certificate for `host` from a new CA. */
export async function issueCertificate(host = "localhost") {
  const authority = await issueCaCertificate(undefined);
  return { ...(await issueServingCertificate(authority, host)), ca: authority.cert };
}

/** Serves an HTTP server's port over TLS. Resolves to the `upstream` with which `stack` reaches it as a remote server. */
export async function serveOverTls(teardown: Teardown, stack: Stack, port: number, path = "/mcp") {
  const { cert, key, ca } = await issueCertificate();
  const sockets = new Set<Socket>();
  const server = createServer({ cert, key, noDelay: true }, (socket) => {
    sockets.add(socket);
    const behind = connect({ host: "127.0.0.1", port, noDelay: true }).on("error", () => socket.destroy());
    socket.on("error", () => undefined).on("close", () => behind.destroy());
    socket.pipe(behind).pipe(socket);
  });
  const tlsPort = await listen(server, { host: "127.0.0.1", port: 0 }, "a test");
  teardown.defer(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  stack.configMaps["vendor-ca"] = { "ca.crt": ca };
  return { url: `https://localhost:${tlsPort}${path}`, caBundle: CA_BUNDLE };
}
