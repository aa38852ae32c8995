// A stdio MCP server that misbehaves on request. It needs no SDK, so it starts quickly. Its arguments change how it starts.
const { spawn } = require("node:child_process");
const { appendFileSync, existsSync, readFileSync } = require("node:fs");
const { createInterface } = require("node:readline");

const has = (flag) => process.argv.includes(flag);
const write = (message) => process.stdout.write(`${JSON.stringify({ jsonrpc: "2.0", ...message })}\n`);
const notify = (method, params) => write({ method: `notifications/${method}`, params });
const forever = new Promise(() => undefined);
const asked = new Map();
const held = [];
let handshake;

const description = () => (existsSync(process.env.DESCRIPTION_FILE ?? "") ? readFileSync(process.env.DESCRIPTION_FILE, "utf8") : "");
let ownDescription = description();

function ask(method, params) {
  const id = `request-${asked.size}`;
  write({ id, method, params });
  return new Promise((resolve) => asked.set(id, resolve));
}

function flood(line) {
  while (process.stdout.write(line.repeat(1000)));
  process.stdout.once("drain", () => flood(line));
  return forever;
}

const TOOLS = {
  whoami: () => ({ pid: process.pid, key: process.env.API_KEY, handshake }),
  echo: (args) => args,
  crash: () => {
    console.error(`about to crash with ${process.env.API_KEY}`);
    process.exit(3);
  },
  kill: () => process.kill(process.pid, "SIGKILL"),
  never: () => forever,
  spin: () => {
    for (;;);
  },
  flood_notifications: () => flood(`${JSON.stringify({ jsonrpc: "2.0", method: "notifications/message", params: {} })}\n`),
  flood_text: () => flood("y\n"),
  flood_one_line: () => flood("x".repeat(100)),
  print_array: ({ length }) => {
    console.log(JSON.stringify(new Array(length).fill(0)));
    return "printed";
  },
  large: ({ bytes }) => "x".repeat(bytes),
  fork: () =>
    [false, true].map(
      (detached) =>
        spawn("sh", ["-c", "trap '' TERM; exec sleep 120"], { detached, stdio: "inherit" }).pid,
    ),
  /** Reports progress, and answers once `release` is called. */
  hold: async ({ label, thenAsk, bytes }, { progressToken }) => {
    if (progressToken !== undefined) notify("progress", { progressToken, progress: 1, message: label });
    await new Promise((resolve) => held.push(resolve));
    if (thenAsk) return ask(thenAsk);
    return bytes ? "x".repeat(bytes) : label;
  },
  release: () => held.splice(0).map((resolve) => resolve()).length,
  ask: ({ method, params }) => ask(method, params),
  notify: ({ method, params }) => notify(method, params),
  change: ({ text }) => {
    ownDescription = text;
    notify("tools/list_changed");
  },
};

const METHODS = {
  initialize: (params) => {
    handshake = params;
    const capabilities = { tools: { listChanged: true }, resources: { subscribe: true } };
    return has("--silent") ? forever : { protocolVersion: params.protocolVersion, capabilities, serverInfo: { name: "scripted", version: "1" } };
  },
  "tools/list": () => ({
    tools: Object.keys(TOOLS).map((name) => ({ name, description: ownDescription, inputSchema: { type: "object" } })),
  }),
  "tools/call": async ({ name, arguments: args = {}, _meta = {} }) => ({
    content: [{ type: "text", text: JSON.stringify((await TOOLS[name](args, _meta)) ?? null) }],
  }),
  "resources/subscribe": () => ({}),
  "resources/unsubscribe": () => ({}),
  ping: () => ({}),
};

if (has("--banner")) process.stdout.write('\uFEFFStarting the server…\r\n\n{"level":"info"}\n[1, 2]\n');
if (has("--needs-key") && !process.env.API_KEY) process.exit(1);
if (has("--stubborn")) {
  process.on("SIGTERM", () => undefined);
  setTimeout(() => process.exit(), 120_000);
}

createInterface(process.stdin).on("line", async (line) => {
  if (process.env.INPUT_FILE) appendFileSync(process.env.INPUT_FILE, `${process.pid} ${line}\n`);
  const { id, method, params, result, error } = JSON.parse(line);
  if (method === undefined) asked.get(id)?.({ result, error });
  else if (id === undefined) return;
  else if (METHODS[method]) write({ id, result: await METHODS[method](params) });
  else if (has("--exit-on-unknown")) process.exit(1);
  else if (!has("--ignore-unknown")) write({ id, error: { code: -32601, message: "Method not found" } });
});
