import type { FastifyReply } from "fastify";
import * as z from "zod";
import { OAuthError } from "../../platform/errors.ts";
import { hiddenInput } from "../../ui/pages/components.ts";
import { type Html, html } from "../../ui/pages/html.ts";
import { pathWith, untrustedText } from "../../ui/pages/tables.ts";

export const PAGE_SIZE = 50;

/** The input for rendering one page of the console. */
export interface SectionRequest {
  /** The query parameters, without empty ones. */
  query: Record<string, string>;
  csrfToken: string;
  reply: FastifyReply;
}

export type Section<Dependencies> = (deps: Dependencies, page: SectionRequest) => Promise<Html>;

/** The query of lists that are short enough for offset pagination. */
export const listQuery = z.object({
  q: z
    .string()
    .regex(/^[^\0]{1,256}$/, "must be up to 256 characters")
    .default(""),
  cursor: z.coerce.number().pipe(z.int32().min(0)).default(0),
});

/** `rows` must have been read with a limit of `PAGE_SIZE + 1`. */
export function pageOf<Row>(rows: Row[], offset: number): { rows: Row[]; next?: string } {
  return { rows: rows.slice(0, PAGE_SIZE), next: rows.length > PAGE_SIZE ? String(offset + PAGE_SIZE) : undefined };
}

export function textField({ query }: SectionRequest, name: string, label: string, example = ""): Html {
  return html`<label class="field">${label}<input name="${name}" value="${query[name]}" placeholder="${example}" autocomplete="off"></label>`;
}

/** `options` maps each value to its text. A value from the URL that is not among them is added. */
export function selectField(
  { query }: SectionRequest,
  name: string,
  label: string,
  options: Record<string, string>,
): Html {
  const given = query[name] ?? "";
  const all = Object.hasOwn(options, given) ? Object.entries(options) : [...Object.entries(options), [given, given]];
  return html`<label class="field">${label}<select name="${name}">${all.map(
    ([value, text]) => html`<option value="${value}"${value === given && html` selected`}>${text}</option>`,
  )}</select></label>`;
}

export function filterForm(path: string, ...fields: Html[]): Html {
  return html`<form class="filters" action="${path}" role="search">${fields}<button class="primary">Search</button></form>`;
}

export function activityLink(filter: Record<string, string | null | undefined>, text: string | null | undefined): Html {
  return html`${Boolean(text) && html`<a href="${pathWith("/admin/activity", filter)}">${untrustedText(text)}</a>`}`;
}

/** A button that posts to `path`, which then returns to the same search. `label` is its accessible name. */
export function actionButton({ csrfToken, query }: SectionRequest, path: string, text: string, label: string): Html {
  return html`<form method="post" action="${pathWith(path, query)}">${hiddenInput("form_token", csrfToken)}<button aria-label="${label}">${text}</button></form>`;
}

/** Shows an invalid search as a notice under its form, where the admin can correct it. */
export function withErrorNotice({ reply }: SectionRequest, search: () => Promise<Html>): Promise<Html> {
  return search().catch((error) => {
    if (!(error instanceof OAuthError) || error.status > 404) throw error;
    reply.code(error.status);
    return html`<p class="notice bad" role="alert">${untrustedText(error.message)}</p>`;
  });
}
