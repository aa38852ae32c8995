import { expect, it } from "vitest";
import { bypassesProxy } from "./proxy.ts";

it.each([
  ["*", "vendor.example", true],
  ["Vendor.example", "vendor.example", true],
  ["vendor.example", "mcp.vendor.example", true],
  [".vendor.example", "mcp.vendor.example", true],
  ["*.vendor.example", "mcp.vendor.example", true],
  ["vendor.example", "othervendor.example", false],
  ["vendor.example:443", "vendor.example", true],
  ["vendor.example:8443", "vendor.example", false],
  ["10.0.0.0/8", "10.1.2.3", true],
  ["10.0.0.0/8", "11.1.2.3", false],
  ["10.0.0.0/8", "fd00::1", false],
  ["10.0.0.0/8", "vendor.example", false],
  ["2.3", "10.1.2.3", false],
  ["fd00::1", "fd00::1", true],
  ["a.example", "localhost", true],
  ["a.example", "127.0.0.2", true],
  ["a.example", "::1", true],
  ["a.example", "localhost.example", false],
  ["a.example", "notlocalhost", false],
  ["[fd00::1]:443", "fd00::1", true],
])("with NO_PROXY=%s, port 443 of %s is reached directly: %s", (entry, host, expected) => {
  expect(bypassesProxy({ url: "http://proxy.example", noProxy: ["other.example", entry] }, host, 443)).toBe(expected);
});
