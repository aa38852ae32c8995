import { createServer } from "node:http";
import { listen } from "@scopeward/core";

const PATH = "/callback";

export interface RedirectListener {
  uri: string;
  /** The parameters of the first redirect that has the expected state. */
  received: Promise<URLSearchParams>;
  close(): void;
}

/** A loopback redirect URI (RFC 8252 §7.3). Any page can request it, so a request with another state is ignored. */
export async function listenForRedirect(port: number, state: string): Promise<RedirectListener> {
  const { promise: received, resolve } = Promise.withResolvers<URLSearchParams>();
  const server = createServer((request, response) => {
    const url = URL.parse(request.url ?? "", "http://127.0.0.1");
    const headers = { "content-type": "text/plain", "cache-control": "no-store", connection: "close" };
    if (url?.pathname !== PATH || url.searchParams.get("state") !== state) {
      response.writeHead(400, headers).end("This is not the sign-in that scopeward init started.\n");
      return;
    }
    response.once("close", () => resolve(url.searchParams));
    response.writeHead(200, headers).end("You can close this page, and return to the terminal.\n");
  });
  const bound = await listen(server, { host: "127.0.0.1", port }, "the sign-in's redirect");
  return { uri: `http://127.0.0.1:${bound}${PATH}`, received, close: () => server.close().closeAllConnections() };
}
