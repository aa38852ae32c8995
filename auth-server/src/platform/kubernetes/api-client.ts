import { readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { messageOf, type Service, StartupError } from "@scopeward/core";
import { Pool } from "undici";

export interface KubernetesAccess {
  url: string;
  caFile: string;
  tokenFile: string;
}

const TIMEOUT_MS = 5000;

/** A pool of connections to the API server. */
export class ApiClient implements Service {
  readonly #tokenFile: string;
  readonly #pool: Pool;

  constructor({ url, caFile, tokenFile }: KubernetesAccess, connections: number) {
    let ca: Buffer;
    try {
      ca = readFileSync(caFile);
    } catch (error) {
      throw new StartupError(`SCOPEWARD_KUBERNETES_CA_FILE cannot be read: ${messageOf(error)}`);
    }
    this.#tokenFile = tokenFile;
    this.#pool = new Pool(url, { connections, allowH2: false, connect: { ca } });
  }

  /** With a body it is a POST. `what` names the request in an error. */
  async json(what: string, path: string, body?: object): Promise<unknown> {
    // The kubelet replaces this file from time to time, so it is read for each request.
    const ownToken = (await readFile(this.#tokenFile, "utf8")).trim();
    const reply = await this.#pool.request({
      method: body ? "POST" : "GET",
      path,
      headers: { authorization: `Bearer ${ownToken}`, ...(body && { "content-type": "application/json" }) },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const text = await reply.body.text();
    if (reply.statusCode !== (body ? 201 : 200))
      throw new Error(`the API server answered ${what} with ${reply.statusCode}: ${text.slice(0, 300)}`);
    return JSON.parse(text);
  }

  stop(): Promise<void> {
    return this.#pool.destroy();
  }
}
