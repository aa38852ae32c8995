import { createServer } from "node:http";
import { isIP } from "node:net";
import { afterAll, beforeAll, beforeEach, expect, it } from "vitest";
import { listen } from "../listen.ts";
import { connectOutbound, type Network } from "./connect.ts";
import { HostList } from "./host-list.ts";

// Neither the resolver nor the proxy here reaches any host.

const tunnels: unknown[] = [];
const proxy = createServer().on("connect", ({ url }, socket) => {
  tunnels.push(url);
  socket.end("HTTP/1.1 403 Forbidden\r\n\r\n");
});
let url: string;
beforeAll(async () => {
  url = `http://127.0.0.1:${await listen(proxy, { host: "127.0.0.1", port: 0 }, "a test")}`;
});
afterAll(() => void proxy.close());
beforeEach(() => void tunnels.splice(0));

function connectWith(
  resolve: Network["resolve"],
  privateHosts: string[] = [],
  noProxy: string[] = [],
): Promise<unknown> {
  return connectOutbound(new URL("https://vendor.example"), {
    privateHosts: new HostList(privateHosts),
    proxy: { url, noProxy },
    network: { resolve, dial: () => expect.unreachable("dialled directly") },
    timeoutMs: 5000,
  });
}

function resolvingTo(...addresses: string[]): Network["resolve"] {
  return async () => addresses.map((address) => ({ address, family: isIP(address) }));
}

const unresolvable: Network["resolve"] = () => Promise.reject(Object.assign(new Error(), { code: "ENOTFOUND" }));

it.each(["10.0.0.5", "127.0.0.1", "::ffff:10.0.0.5", "fd00::1"])(
  "asks the proxy for nothing if the host resolves to %s, even beside a public address",
  async (address) => {
    await expect(connectWith(resolvingTo("93.184.216.34", address))).rejects.toMatchObject({
      reason: "AddressNotAllowed",
      message: "vendor.example is not at a public address",
    });
    expect(tunnels).toEqual([]);
  },
);

it("asks the proxy for a public host by its name", async () => {
  await expect(connectWith(resolvingTo("93.184.216.34"))).rejects.toMatchObject({
    reason: "OutboundProxyFailed",
    message: "the outbound proxy answered 403 to CONNECT vendor.example:443",
  });
  expect(tunnels).toEqual(["vendor.example:443"]);
});

it("leaves a name that it cannot resolve to the proxy only if it is a private host", async () => {
  await expect(connectWith(unresolvable)).rejects.toMatchObject({ message: expect.stringContaining("ENOTFOUND") });
  expect(tunnels).toEqual([]);
  await expect(connectWith(unresolvable, ["vendor.example"])).rejects.toMatchObject({ reason: "OutboundProxyFailed" });
  expect(tunnels).toEqual(["vendor.example:443"]);
});

it("dials a host in NO_PROXY itself", async () => {
  await expect(connectWith(resolvingTo("93.184.216.34"), [], ["vendor.example"])).rejects.toThrow("dialled directly");
  expect(tunnels).toEqual([]);
});
