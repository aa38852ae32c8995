import { OAuthError } from "../platform/errors.ts";
import { Form } from "../platform/form.ts";
import type { MasterKey } from "../platform/keys/master-key.ts";
import { constantTimeEqual } from "../platform/keys/secret-hash.ts";
import type { BrowserContext } from "./browser-context.ts";

export interface CsrfDependencies {
  masterKey: MasterKey;
}

/**
 * The CSRF token, which every form sends back as `form_token`. It is bound to the browser's cookie, and to `subject` if
 * the form acts for someone. We cannot rely on `Origin`, because some browsers send `null`.
 */
export function csrfToken({ masterKey }: CsrfDependencies, { browserHash }: BrowserContext, subject = ""): string {
  return masterKey.derive("form", browserHash, subject);
}

/** Returns the posted form if its CSRF token was issued to this browser and `subject`, and throws otherwise. */
export function verifyCsrf(
  { masterKey }: CsrfDependencies,
  { reply, browserHash }: BrowserContext,
  subject = "",
): Form {
  const form = new Form(reply.request.body);
  const tokens = masterKey.deriveWithEach("form", browserHash, subject);
  if (tokens.some((token) => constantTimeEqual(form.optional("form_token") ?? "", token))) return form;
  throw new OAuthError(
    "access_denied",
    "The form is out of date, or cookies are blocked. Go back and reload the page.",
  );
}
