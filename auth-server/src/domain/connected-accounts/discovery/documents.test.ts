import { expect, it } from "vitest";
import { requireVendorUrl } from "./documents.ts";

const SERVER = "https://mcp.example.com/mcp";

it.each(["http://login.example.com/token", "https://a:b@login.example.com/", "https://login.example.com/#a", "/token"])(
  "refuses %s from a server that is reached over TLS",
  (url) => {
    expect(() => requireVendorUrl("token_endpoint", url, SERVER)).toThrow(/token_endpoint, .* is not an https URL/);
  },
);
