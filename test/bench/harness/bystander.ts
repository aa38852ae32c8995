import { setTimeout as sleep } from "node:timers/promises";
import { send, toolCall } from "../../harness/calls.ts";

// Another subject, in a process of its own. It calls 50 times a second until its input ends, for ten minutes at most.

const [url, token] = process.argv.slice(2);
const calls: { outcome: string; ms: number }[] = [];
const deadline = performance.now() + 600_000;
process.stdin.resume();
while (!process.stdin.readableEnded && performance.now() < deadline) {
  const start = performance.now();
  const { outcome } = await send(url, { token, body: toolCall("get_ticket") }).catch((error) => ({
    outcome: `${error}`,
  }));
  if (calls.push({ outcome, ms: performance.now() - start }) === 1) console.log("calling");
  await sleep(20);
}
console.log(JSON.stringify(calls.slice(1)));
process.exit();
