import { createServer } from "node:net";
import { listen } from "@scopeward/core";
import { expect, it } from "vitest";
import { bindingIn, findBinding } from "./binding.ts";

const socket = (address, state = "0A", port = "0BB8") =>
  `   0: ${address}:${port} 00000000:0000 ${state} 00000000:00000000 00:00000000\n`;

it.each([
  ["127.0.0.1", socket("0100007F"), "loopback"],
  ["::1", socket("00000000000000000000000001000000"), "loopback"],
  ["::ffff:127.0.0.1", socket("0000000000000000FFFF00000100007F"), "loopback"],
  ["0.0.0.0", socket("00000000"), "network"],
  ["::", socket("0".repeat(32)), "network"],
  ["an address that ends in 127", socket("7F00F40A"), "network"],
  ["loopback and another", socket("0100007F") + socket("0".repeat(32)), "network"],
  ["another port", socket("00000000", "0A", "0BB9"), "none"],
  ["a connection that does not listen", socket("00000000", "01"), "none"],
])("classifies a socket on %s", (_name, table, binding) => {
  expect(bindingIn(table, 3000)).toBe(binding);
});

it.runIf(process.platform === "linux")("reads the kernel's own table", async () => {
  const server = createServer();
  const port = await listen(server, { host: "127.0.0.1", port: 0 }, "a test");
  expect(await findBinding(port)).toBe("loopback");
  await new Promise((resolve) => server.close(resolve));
  expect(await findBinding(port)).toBe("none");
});
