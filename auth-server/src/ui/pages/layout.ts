import type { FastifyReply } from "fastify";
import { LOGO_PATH, STYLE_PATH } from "./assets.ts";
import type { Brand } from "./brand.ts";
import { type Html, html } from "./html.ts";

export interface Page {
  title: string;
  body: Html;
  /** Beside the brand. */
  headerAction?: Html;
  isWide?: boolean;
  /** Between the brand and the body. A page that has one is as wide as the screen allows. */
  navigation?: Html;
  /** Whether a form on it can end at another site. */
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
  // Chromium holds every redirect after a post to form-action, a client's own later hops too, and those cannot be known.
  const policy = page.mayRedirectOffSite ? CSP : `${CSP}; form-action 'self'`;
  return reply.header("content-security-policy", policy).type("text/html; charset=utf-8").send(document.markup);
}
