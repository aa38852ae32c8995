import { OAuthError } from "./errors.ts";

export const FORM_TYPE = "application/x-www-form-urlencoded";

/** A request's parameters, as RFC 6749 §3.2 reads them: an empty one is absent, and none may be repeated. */
export class Form {
  readonly #parameters: URLSearchParams;

  constructor(body: unknown) {
    if (!(body instanceof URLSearchParams)) throw new OAuthError("invalid_request", `The body must be ${FORM_TYPE}.`);
    this.#parameters = body;
  }

  all(name: string): string[] {
    return this.#parameters.getAll(name).filter(Boolean);
  }

  optional(name: string): string | undefined {
    const [value, another] = this.all(name);
    if (another !== undefined) throw new OAuthError("invalid_request", `The parameter ${name} is given twice.`);
    return value;
  }

  required(name: string): string {
    const value = this.optional(name);
    if (value === undefined) throw new OAuthError("invalid_request", `The parameter ${name} is missing.`);
    return value;
  }
}
