import { createSecureContext, type SecureContext } from "node:tls";
import { isDeepStrictEqual } from "node:util";
import type { RemoteUpstream, UpstreamProblemReason } from "@scopeward/core";
import type { OutboundError, OutboundFailure } from "@scopeward/core/outbound";
import type { ProtectedServer } from "../../control-plane/protected-server.ts";
import type { UpstreamConfig } from "../../control-plane/upstream-config.ts";
import { Connection } from "../../platform/http-client/connection.ts";
import { type Reason, Refusal, unlessRefused } from "../../platform/refusal.ts";

const CONNECT_MS = 10_000;

const FAILURES: Record<OutboundFailure, [reason: Reason, advice: string]> = {
  AddressNotAllowed: [
    "upstream_not_allowed",
    "An administrator can allow the host of upstream.url in servers.privateHosts (SCOPEWARD_SERVER_PRIVATE_HOSTS).",
  ],
  TLSFailed: ["upstream_tls_failed", "Check upstream.url and upstream.caBundle."],
  Unreachable: ["upstream_unavailable", "Check upstream.url."],
  OutboundProxyFailed: ["upstream_unavailable", "Check outboundProxy (HTTPS_PROXY)."],
};

/** No connection was made, so nothing was sent. */
export class ConnectionRefusal extends Refusal {
  readonly problemReason: UpstreamProblemReason;

  constructor({ reason, message }: OutboundError) {
    const [refusal, advice] = FAILURES[reason];
    super(refusal, {
      message: `There is no connection to the remote server: ${message}. ${advice}`,
      wasDelivered: false,
    });
    this.problemReason = reason;
  }
}

/**
 * Where a remote server is, under one version of its document and secrets. Connections are pooled by target, so none
 * is reused after an edit of the URL, the CAs or the private hosts.
 */
export class RemoteTarget {
  static readonly #known = new WeakMap<ProtectedServer, RemoteTarget>();
  readonly settings: RemoteUpstream;
  readonly url: URL;
  readonly hasConnector: boolean;
  readonly #config: UpstreamConfig;
  #secureContext: SecureContext | undefined;

  private constructor({ document: { upstream, connector }, upstreamConfig }: ProtectedServer) {
    if (upstream.kind !== "remote") throw new Error("the server is not a remote server");
    this.settings = upstream;
    this.url = new URL(upstream.url);
    this.hasConnector = connector !== undefined;
    this.#config = unlessRefused(upstreamConfig);
  }

  /** Throws a Refusal while the server's secrets are missing. */
  static of(server: ProtectedServer): RemoteTarget {
    const known = RemoteTarget.#known.get(server);
    if (known) return known;
    const target = new RemoteTarget(server);
    RemoteTarget.#known.set(server, target);
    return target;
  }

  isSameAs(other: RemoteTarget | undefined): boolean {
    const partsOf = (target: RemoteTarget): unknown => [target.settings, target.hasConnector, target.#config];
    return other !== undefined && isDeepStrictEqual(partsOf(this), partsOf(other));
  }

  /** Applies the SSRF guard, and rejects with a ConnectionRefusal. */
  async connect(): Promise<Connection> {
    const { connectOutbound, HostList, OutboundError } = await import("@scopeward/core/outbound");
    const { ca, outbound: { privateHosts = [], proxy } = {} } = this.#config;
    // A bundle may hold an intermediate CA without its root.
    this.#secureContext ??= createSecureContext(ca ? { ca, allowPartialTrustChain: true } : {});
    const options = { privateHosts: new HostList(privateHosts), proxy, secureContext: this.#secureContext };
    try {
      return new Connection(await connectOutbound(this.url, { ...options, timeoutMs: CONNECT_MS }));
    } catch (error) {
      throw error instanceof OutboundError ? new ConnectionRefusal(error) : error;
    }
  }
}
