// node:http and undici's `dispatch`. It checks nothing.
import { createServer } from "node:http";
import { Pool } from "undici";

const [port, upstreamPort] = process.argv.slice(2).map(Number);
const upstream = new Pool(`http://127.0.0.1:${upstreamPort}`, { bodyTimeout: 0 });

function forward({ method, url: path, headers }, body, response) {
  upstream.dispatch(
    { method, path, headers, body },
    {
      onRequestStart: (controller) =>
        response.on("close", () => response.writableEnded || controller.abort(new Error("gone"))),
      onResponseStart: (_controller, status, given) => response.writeHead(status, given),
      onResponseData(controller, chunk) {
        if (response.write(chunk) || controller.paused) return;
        controller.pause();
        response.once("drain", () => controller.resume());
      },
      onResponseEnd: () => response.end(),
      onResponseError: () => response.destroy(),
    },
  );
}

createServer((request, response) => {
  const chunks = [];
  request.on("data", (chunk) => chunks.push(chunk)).on("end", () => forward(request, Buffer.concat(chunks), response));
}).listen(port, "127.0.0.1");
