export type OAuthErrorCode =
  | "invalid_request"
  | "invalid_client"
  | "invalid_grant"
  | "invalid_token"
  | "invalid_client_metadata"
  | "invalid_redirect_uri"
  | "unauthorized_client"
  | "unsupported_grant_type"
  | "unsupported_response_type"
  | "invalid_scope"
  | "invalid_target"
  | "invalid_dpop_proof"
  | "authorization_pending"
  | "slow_down"
  | "expired_token"
  | "login_required"
  | "access_denied"
  | "not_found"
  | "too_many_requests"
  | "temporarily_unavailable";

const STATUS: Partial<Record<OAuthErrorCode, number>> = {
  invalid_client: 401,
  invalid_token: 401,
  login_required: 401,
  access_denied: 403,
  not_found: 404,
  too_many_requests: 429,
  temporarily_unavailable: 503,
};

/** A refused request. The caller gets the code and the message. The cause is only logged. */
export class OAuthError extends Error {
  readonly code: OAuthErrorCode;
  readonly status: number;
  /** The rate limit key that the failure counts against, if there is a more specific one than client and address. */
  readonly rateLimitKey: string | undefined;

  constructor(
    code: OAuthErrorCode,
    description: string,
    options: ErrorOptions & { status?: number; rateLimitKey?: string } = {},
  ) {
    super(description, options);
    this.code = code;
    this.rateLimitKey = options.rateLimitKey;
    this.status = options.status ?? STATUS[code] ?? 400;
  }

  /** Whether this counts as the caller's failure. 429, 5xx and the device flow's polling responses do not. */
  get isFailure(): boolean {
    return this.status < 429 && !["authorization_pending", "slow_down"].includes(this.code);
  }

  /** The message in the only characters that RFC 6749 §5.2 allows. */
  get description(): string {
    return this.message.replace(/[^ !#-[\]-~]/g, "?");
  }
}

export interface PageErrorDetails {
  title: string;
  steps?: string[];
  facts?: Record<string, string[]>;
  /** The client's redirect URI with the error in it, for the person to follow if they choose. */
  returnTo?: string;
}

/** An error with a title and next steps, for an HTML error page. */
export class PageError extends OAuthError {
  readonly details: PageErrorDetails;

  constructor(code: OAuthErrorCode, message: string, advice: PageErrorDetails) {
    super(code, message);
    this.details = advice;
  }
}
