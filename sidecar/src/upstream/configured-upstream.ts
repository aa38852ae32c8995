import type { UpstreamDocument } from "@scopeward/core";
import type { ToolSource, ToolSourceRequest } from "../authz/pins/tool-source.ts";
import type { ProtectedResource, ProtectedServer } from "../control-plane/protected-server.ts";
import type { InternalRequest, InternalResponse } from "../platform/http-client/internal-request.ts";
import type { ResponseHandler, UpstreamCall } from "../platform/http-client/transfer.ts";
import { Refusal } from "../platform/refusal.ts";
import type { Upstream, UpstreamRequest } from "./upstream.ts";

export type Transports = Partial<Record<NonNullable<UpstreamDocument["kind"]> | "http", Upstream>>;

/** Sends each request over the transport that the server's current document names. */
export class ConfiguredUpstream implements Upstream {
  readonly #transports: Transports;

  constructor(transports: Transports) {
    this.#transports = transports;
  }

  send(request: UpstreamRequest, handler: ResponseHandler): UpstreamCall {
    return this.#transportOf(request.permit.auth.server).send(request, handler);
  }

  async fetch(resource: ProtectedResource, request: InternalRequest): Promise<InternalResponse> {
    return this.#transportOf(resource.server).fetch(resource, request);
  }

  toolSourceOf(request: ToolSourceRequest): Promise<ToolSource> | undefined {
    return this.#transportOf(request.auth.server).toolSourceOf?.(request);
  }

  recheck(): void {
    for (const transport of Object.values(this.#transports)) transport.recheck?.();
  }

  async stop(): Promise<void> {
    await Promise.all(Object.values(this.#transports).map((transport) => transport.stop()));
  }

  #transportOf({ document }: ProtectedServer): Upstream {
    const transport = this.#transports[document.upstream.kind ?? "http"];
    if (transport) return transport;
    throw new Refusal("upstream_misconfigured", {
      message: "This pod was created for another kind of upstream than the MCPToolServer has now. Restart the pod.",
      wasDelivered: false,
    });
  }
}
