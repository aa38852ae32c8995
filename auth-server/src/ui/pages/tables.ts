import { type Html, html, type Part } from "./html.ts";

/** Replaces control characters, so that untrusted text cannot reorder the text around it or appear as several lines. */
export function untrustedText(text: string | null | undefined): Html {
  return html`<bdi>${text?.replace(/[\p{Cc}\p{Bidi_Control}]/gu, "\ufffd")}</bdi>`;
}

export function formatCount(count: number): string {
  return count.toLocaleString("en");
}

export function utcTime(time: Date | string): Html {
  const iso = new Date(time).toISOString();
  return html`<time class="exact" datetime="${iso}">${iso.slice(0, 19).replace("T", " ")}</time>`;
}

export function badge(tone: "good" | "warn" | "bad" | "plain", text: string): Html {
  return html`<span class="badge ${tone}">${text}</span>`;
}

export function pathWith(path: string, query: Record<string, string | null | undefined>): string {
  const given = Object.entries(query).filter((pair): pair is [string, string] => Boolean(pair[1]));
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

/** The table scrolls on a narrow screen, so it must be focusable by keyboard. */
export function table(label: string, heads: string[], rows: Part[][], ifEmpty: string): Html {
  if (rows.length === 0) return html`<p class="empty">${ifEmpty}</p>`;
  return html`<div class="table" role="region" aria-label="${label}" tabindex="0"><table>
<thead><tr>${heads.map((head) => html`<th scope="col">${head}</th>`)}</tr></thead>
<tbody>${rows.map((cells) => html`<tr>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>\n`)}</tbody>
</table></div>`;
}

export function factList(given: object): Html {
  const known = Object.entries(given).filter(([, value]) => value !== undefined && value !== null);
  const entry = ([name, value]: [string, unknown]): Html =>
    html`<dt>${untrustedText(name)}</dt><dd><code>${untrustedText(typeof value === "string" ? value : JSON.stringify(value))}</code></dd>`;
  return html`<dl class="facts">${known.map(entry)}</dl>`;
}

export function nextPage(
  path: string,
  query: Record<string, string>,
  cursor: string | null | undefined,
  label = "Next page",
): Html {
  return html`${Boolean(cursor) && html`<p class="onward"><a href="${pathWith(path, { ...query, cursor })}" rel="next">${label}</a></p>`}`;
}
