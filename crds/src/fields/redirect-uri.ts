import * as z from "zod";
import { withRules } from "../schema/rules.ts";

const WEB = String.raw`^(https://[^/?@]+|http://(localhost|127[.]0[.]0[.]1|\[::1\])(:[0-9]{1,5})?)([/?].*)?$`;
/** Schemes that the browser or the operating system handles. Any other is treated as an app's private-use scheme. */
const NOT_AN_APP =
  "^(https?|wss?|ftp|javascript|vbscript|data|blob|file|filesystem|jar|about|view-source|intent|smb|mailto|tel|sms|search-ms|ms-[a-z-]+):";

export const redirectUri = withRules(
  z
    .string()
    .max(1024)
    .regex(/^[a-z][-a-z0-9+.]*:[-A-Za-z0-9._~:/?@!$&'()*+,;=%[\]]+$/, {
      error: "must be an absolute URI with no fragment",
      abort: true,
    }),
  {
    cel: `self.matches(r'${WEB}') || !self.matches(r'${NOT_AN_APP}')`,
    validate: (uri) => new RegExp(WEB).test(uri) || !new RegExp(NOT_AN_APP).test(uri),
    message: "must be https, or http on localhost, 127.0.0.1 or [::1], or an app's own scheme",
  },
);
