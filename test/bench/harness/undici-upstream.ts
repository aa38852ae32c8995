import { Pool } from "undici";
import type { ResponseHandler, UpstreamCall } from "../../../sidecar/src/platform/http-client/transfer.ts";
import type { Upstream, UpstreamRequest } from "../../../sidecar/src/upstream/upstream.ts";

/** The least that undici needs to forward a call. It follows no redirect, which favours it slightly. */
export class UndiciUpstream implements Upstream {
  #pool: Pool | undefined;

  send({ permit, method, query, headers }: UpstreamRequest, handler: ResponseHandler): UpstreamCall {
    const { host, port } = permit.auth.server.document.upstream;
    this.#pool ??= new Pool(`http://127.0.0.1:${port}`, { headersTimeout: 0, bodyTimeout: 0, allowH2: false });
    const path = permit.auth.resource.upstreamPath + query;
    let running: { pause(): void; resume(): void; abort(reason: Error): void } | undefined;
    this.#pool.dispatch(
      { method, path, headers: ["host", host, ...headers], body: permit.call.body },
      {
        onRequestStart: (controller) => {
          running = controller;
        },
        onResponseStart: (_controller, status, responseHeaders) => handler.onHead(status, responseHeaders),
        onResponseData: (_controller, chunk) => handler.onBody(chunk),
        onResponseEnd: () => {
          running = undefined;
          handler.onEnd();
        },
        onResponseError: (_controller, error) => handler.onError(error),
      },
    );
    return {
      pause: () => running?.pause(),
      resume: () => running?.resume(),
      abort: () => running?.abort(new Error("the caller hung up")),
    };
  }

  fetch(): never {
    throw new Error("the benchmark pins no tool");
  }

  async stop(): Promise<void> {
    await this.#pool?.destroy();
  }
}
