import type { ServerResponse } from "node:http";
import { createServer } from "node:https";
import { isIP } from "node:net";
import { connect, createSecureContext } from "node:tls";
import { listen } from "@scopeward/core";
import type { Network } from "../../auth-server/src/platform/outbound/ssrf-safe-client.ts";
import { issueCaCertificate, issueServingCertificate } from "../../operator/src/certificates/x509.ts";

export const A_PUBLIC_ADDRESS = "93.184.216.34";

/**
 * One server on loopback that plays every https host. As the auth server's `Network`, it records the address that
 * would have been dialled, and connects to itself instead.
 */
export class FakeInternet implements Network {
  /** By URL: JSON, or a function that answers. */
  readonly pages = new Map<string, object | ((response: ServerResponse) => unknown)>();
  /** By host: what each look-up answers in turn. The last is repeated. */
  readonly dns = new Map<string, string[][]>();
  readonly dialled: string[] = [];
  readonly requests: { method: string; url: string }[] = [];
  port = 0;
  #ca = "";
  #server!: ReturnType<typeof createServer>;

  static async start(): Promise<FakeInternet> {
    const internet = new FakeInternet();
    const authority = await issueCaCertificate(undefined);
    internet.#ca = authority.cert;
    // A browser accepts a certificate that it does not trust only if its next connection gets the same certificate.
    const issued = new Map<string, ReturnType<typeof issueServingCertificate>>();
    const SNICallback = async (host, done) => {
      if (!issued.has(host)) issued.set(host, issueServingCertificate(authority, host));
      done(null, createSecureContext(await issued.get(host)));
    };
    internet.#server = createServer({ SNICallback }, (request, response) => {
      const url = `https://${request.headers.host}${request.url}`;
      internet.requests.push({ method: request.method, url });
      const page = internet.pages.get(url.split("?")[0]);
      if (typeof page === "function") page(response);
      else response.writeHead(page ? 200 : 404, { "content-type": "application/json" }).end(JSON.stringify(page));
    });
    internet.port = await listen(internet.#server, { host: "127.0.0.1", port: 0 }, "a test");
    return internet;
  }

  async resolve(host: string) {
    const answers = this.dns.get(host) ?? [[A_PUBLIC_ADDRESS]];
    return (answers.length > 1 ? answers.shift() : answers[0]).map((address) => ({ address, family: isIP(address) }));
  }

  dial(host: string, port: number, addresses: { address: string }[]) {
    this.dialled.push(...addresses.map(({ address }) => `${address} ${port}`));
    return connect({ host: "127.0.0.1", port: this.port, servername: host, ca: this.#ca });
  }

  fetchesOf(url: string): number {
    return this.requests.filter((request) => request.url === url).length;
  }

  async stop(): Promise<void> {
    this.#server.close().closeAllConnections();
  }
}
