import type { Transport } from "@modelcontextprotocol/client";
import { AuthenticatedClient } from "../../cli/src/commands/connect/relay/authenticated-client.ts";
import { Relay } from "../../cli/src/commands/connect/relay/relay.ts";

/** The relay of `scopeward connect`, in this process and already signed in. */
export function connectTransport(url: string, state: object): Transport {
  const stopping = new AbortController();
  const channel = new AuthenticatedClient(new URL(url), { get: async () => state } as never);
  const relay = new Relay(channel, ({ text }) => transport.onmessage?.(JSON.parse(text)), stopping.signal);
  const transport: Transport = {
    start: async () => undefined,
    send: async (message) => relay.take(JSON.stringify(message)),
    close: async () => {
      await relay.finish();
      stopping.abort();
      transport.onclose?.();
    },
  };
  return transport;
}
