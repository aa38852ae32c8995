import assert from "node:assert/strict";
import type { DevSummary } from "../../cli/src/commands/dev/summary.ts";
import { connectSdk } from "../harness/everything.ts";
import { refusalOf, show, waitForRefusal } from "./outcomes.ts";
import { runSignIn } from "./sign-in.ts";
import { runStdioSteps } from "./stdio.ts";

/** Asserts every line that it prints, so the demo fails rather than show something untrue. */
export async function runSteps({ issuer, servers, clients }: DevSummary): Promise<void> {
  const urlOf = (name: string): string =>
    servers.find((server) => server.name === name)?.url ?? assert.fail(`no server ${name}`);
  const url = urlOf("everything");
  const reporter = {
    issuer,
    ...(clients.find(({ name }) => name === "reporter") ?? assert.fail("no client reporter")),
  };
  console.log(`The official MCP SDK calls server-everything at ${url}, as the client ${reporter.clientId}:\n`);
  const { client, token } = await connectSdk(url, reporter);

  const tools = (await client.listTools()).tools.map(({ name }) => name);
  assert.deepEqual(tools, ["echo", "get-sum"]);
  show("allowed", "tools/list", `only ${tools.join(" and ")} are shown`);

  const [sum] = (await client.callTool({ name: "get-sum", arguments: { a: 2, b: 3 } })).content;
  assert(sum?.type === "text" && sum.text.includes("5"));
  show("allowed", "get-sum, which its scope covers", sum.text);

  const denial = await client.callTool({ name: "get-env", arguments: {} }).then(
    () => assert.fail("get-env was allowed"),
    (error) => error,
  );
  assert.equal(denial.data?.reason, "not_granted");
  show("refused", "get-env, which needs everything:admin", `${denial.code} ${denial.data.reason}`);
  await client.close();

  const sandbox = await connectSdk(urlOf("sandbox"), reporter);
  await sandbox.client.close();
  const misdirected = await refusalOf(url, sandbox.token());
  assert.equal(misdirected, "401 wrong_audience");
  show("refused", "a token for another server", misdirected);

  assert.equal(await refusalOf(url, token()), undefined);
  const body = new URLSearchParams({
    token: token(),
    client_id: reporter.clientId,
    client_secret: reporter.clientSecret ?? "",
  });
  assert.equal((await fetch(`${issuer}/revoke`, { method: "POST", body })).status, 200);
  const revoked = await waitForRefusal(url, token());
  assert.equal(revoked, "401 token_revoked");
  show("refused", "the first token, once it is revoked", revoked);

  await runSignIn(issuer, url);
  await runStdioSteps(urlOf("files"), reporter);
}
