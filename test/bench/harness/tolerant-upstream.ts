import { createServer } from "node:http";
import { answer, JSON_TYPE, SSE } from "../../harness/calls.ts";

// A server in a process of its own, so that making the load does not delay its answers.

const READ = Buffer.from(answer({ contents: [{ blob: "A".repeat(10_000_000), uri: "tickets://public/1" }] }));

createServer({ maxHeaderSize: 128 * 1024 }, (request, response) => {
  if (request.method === "GET") return response.writeHead(200, SSE).write(": open\n\n");
  const isRead = request.headers["mcp-method"] === "resources/read";
  request.resume().on("end", () => response.writeHead(200, JSON_TYPE).end(isRead ? READ : answer({ content: [] })));
}).listen({ host: "127.0.0.1", port: Number(process.argv[2]), backlog: 4096 });
