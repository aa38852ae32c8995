import { hash } from "node:crypto";
import type { FastifyInstance } from "fastify";
import type { Asset, Brand } from "./brand.ts";
import { CONSOLE_STYLE } from "./console-style.ts";
import { BASE_STYLE } from "./style.ts";

const STYLE = BASE_STYLE + CONSOLE_STYLE;

/** The hash in the query makes browsers fetch a changed stylesheet immediately. */
export const STYLE_PATH = `/assets/style.css?${hash("sha256", STYLE).slice(0, 8)}`;
export const LOGO_PATH = "/assets/logo";

export function addAssets(app: FastifyInstance, { logo }: Brand): void {
  const assets: Record<string, Asset> = {
    "/assets/style.css": { type: "text/css; charset=utf-8", body: STYLE },
    [LOGO_PATH]: logo,
  };
  // Without this CSP, an SVG that is opened directly could run a script on this origin.
  const policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'; sandbox";
  for (const [path, { type, body }] of Object.entries(assets)) {
    app.get(path, (_request, reply) =>
      reply
        .removeHeader("pragma")
        .headers({ "content-type": type, "cache-control": "public, max-age=3600", "content-security-policy": policy })
        .send(body),
    );
  }
}
