import { once } from "node:events";
import { Agent, createServer, request } from "node:http";
import { pipeline } from "node:stream";

/**
 * The suite cannot send a token, so this adds one. Every other header goes as it was written, Host and Origin too, and
 * bodies stream both ways.
 */
export async function startForwarder(port: number, target: string, token: string) {
  const agent = new Agent({ keepAlive: true });
  let forwarded = 0;
  const server = createServer((incoming, response) => {
    forwarded++;
    const headers = [...incoming.rawHeaders, "Authorization", `Bearer ${token}`];
    const outgoing = request(target, { agent, method: incoming.method, path: incoming.url, headers }, (reply) => {
      response.writeHead(reply.statusCode ?? 502, reply.rawHeaders).flushHeaders();
      pipeline(reply, response, () => undefined);
    });
    outgoing.on("error", () => response.destroy());
    response.on("close", () => response.writableFinished || outgoing.destroy());
    incoming.pipe(outgoing);
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${port}${new URL(target).pathname}`,
    forwarded: () => forwarded,
    async stop() {
      server.close().closeAllConnections();
      agent.destroy();
      await once(server, "close");
    },
  };
}
