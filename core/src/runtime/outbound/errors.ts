export type OutboundFailure = "AddressNotAllowed" | "Unreachable" | "OutboundProxyFailed" | "TLSFailed";

/** No connection was made, so nothing was sent. The message has no credential, and no text that the host chose. */
export class OutboundError extends Error {
  readonly reason: OutboundFailure;

  constructor(reason: OutboundFailure, message: string) {
    super(message);
    this.reason = reason;
  }
}

/** Such as `ECONNREFUSED` or `CERT_HAS_EXPIRED`. An error's message may have an internal address or name. */
export function codeOf(error: unknown): string {
  return error instanceof Error && "code" in error ? String(error.code) : "no error code";
}
