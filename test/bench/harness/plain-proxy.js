// The least that a proxy on this runtime can be. It checks nothing.
import { createServer, request } from "node:http";
import { pipeline } from "node:stream";

const [port, upstreamPort] = process.argv.slice(2).map(Number);

createServer((incoming, response) => {
  const { method, url: path, headers } = incoming;
  const outgoing = request({ host: "127.0.0.1", port: upstreamPort, method, path, headers }, (reply) => {
    response.writeHead(reply.statusCode ?? 502, reply.headers).flushHeaders();
    pipeline(reply, response, () => undefined);
  });
  outgoing.on("error", () => response.destroy());
  incoming.pipe(outgoing);
}).listen(port, "127.0.0.1");
