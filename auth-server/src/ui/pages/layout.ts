import type { FastifyReply } from "fastify";
import { LOGO_PATH, STYLE_PATH } from "./assets.ts";
import type { Brand } from "./brand.ts";
import { type Html, html } from "./html.ts";

export interface Page {
  title: string;
  body: Html;
  /** Shown in the header, beside the brand. */
  headerAction?: Html;
  isWide?: boolean;
  /** Shown between the header and the body. A page with navigation uses the console's wide layout. */
  navigation?: Html;
  /** Whether submitting a form on the page can redirect to another site. */
  mayRedirectOffSite?: boolean;
}

const CSP = "default-src 'none'; style-src 'self'; img-src 'self'; base-uri 'none'; frame-ancestors 'none'";

export function sendPage(reply: FastifyReply, { brand }: { brand: Brand }, page: Page): FastifyReply {
  const document = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="robots" content="noindex">
<title>${page.title} · ${brand.name}</title>
<link rel="stylesheet" href="${STYLE_PATH}">
<link rel="icon" href="${LOGO_PATH}">
</head>
<body class="${page.navigation ? "wide console" : page.isWide ? "wide" : "narrow"}">
<header><span class="brand"><img src="${LOGO_PATH}" alt="">${brand.name}</span>${page.headerAction}</header>
${page.navigation}<main>${page.body}</main>
</body>
</html>`;
  // Chromium applies form-action to every redirect after a POST, including the client's own, which we cannot list in
  // advance.
  const policy = page.mayRedirectOffSite ? CSP : `${CSP}; form-action 'self'`;
  return reply.header("content-security-policy", policy).type("text/html; charset=utf-8").send(document.markup);
}
