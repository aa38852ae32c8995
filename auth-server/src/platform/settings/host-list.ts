import { setting } from "@scopeward/core";
import { HostList } from "@scopeward/core/outbound";
import * as z from "zod";

/** A name or a wildcard, an IPv6 address, or the scheme of a redirect URI. */
const ENTRY = /^(\*\.)?[-\w.]+$|^([0-9a-f]*:){2,7}[0-9a-f]*$|^[a-z][-a-z0-9+.]*:$/i;

export const hostList = setting.list
  .pipe(z.array(z.string().regex(ENTRY, "must be a host, with no scheme or port")))
  .transform((entries) => new HostList(entries));
