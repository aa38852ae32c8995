import { setting } from "@scopeward/core";
import * as z from "zod";
import { isAddressOrRange } from "../limits/address.ts";

export const limitSettings = {
  SCOPEWARD_TRUSTED_PROXIES: setting.list
    .pipe(z.array(z.string().refine(isAddressOrRange, "must be an address or a range, such as 10.42.0.0/16")))
    .optional()
    .describe("The addresses and ranges whose `X-Forwarded-For` is trusted, separated by commas."),
  SCOPEWARD_MAX_CONNECTIONS: setting.count
    .prefault("1024")
    .describe("Open connections to the public listener, and to the feed's listener, not counting its streams."),
  SCOPEWARD_MAX_FEED_STREAMS: setting.count.prefault("4096").describe("Sidecars that may follow one replica's feed."),
  SCOPEWARD_LIMIT_AUTHORIZE: setting.count
    .prefault("10")
    .describe("Requests a minute to `/authorize` that fail, or that come with no cookie and lead to no sign-in."),
  SCOPEWARD_LIMIT_TOKEN_FAILURES: setting.count
    .prefault("20")
    .describe("Failed requests a minute to `/token` and `/revoke`."),
  SCOPEWARD_LIMIT_INTROSPECT_FAILURES: setting.count
    .prefault("30")
    .describe("Failed requests a minute to `/introspect`."),
  SCOPEWARD_LIMIT_PASSWORD_FAILURES: setting.count
    .prefault("10")
    .describe("Wrong passwords a minute for a local user."),
  SCOPEWARD_LIMIT_USER_CODE_FAILURES: setting.count
    .prefault("10")
    .describe("Wrong codes a minute at `/device`, from one address."),
  SCOPEWARD_LIMIT_CLIENT: setting.count
    .prefault("60000")
    .describe("Requests a minute of an authenticated client or an admin key."),
  SCOPEWARD_LIMIT_OTHER: setting.count.prefault("100").describe("Requests a minute to anything else."),
};
