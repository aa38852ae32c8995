import assert from "node:assert/strict";
import { type Credentials, connectSdk } from "../harness/everything.ts";
import { show } from "./outcomes.ts";

export async function runStdioSteps(url: string, credentials: Credentials): Promise<void> {
  console.log(
    `\nThe first client calls server-filesystem at ${url}. It is a stdio program, started for each session:\n`,
  );
  const { client } = await connectSdk(url, credentials);

  const [listing] = (await client.callTool({ name: "list_directory", arguments: { path: "." } })).content;
  assert(listing?.type === "text" && listing.text.includes("everything.yaml"));
  show("allowed", "list_directory, under files:read", `${listing.text.split("\n").length} entries in deploy/examples`);

  const denial = await client.callTool({ name: "write_file", arguments: { path: "demo.txt", content: "" } }).then(
    () => assert.fail("write_file was allowed"),
    (error) => error,
  );
  assert.equal(denial.data?.reason, "not_granted");
  show("refused", "write_file, which needs files:write", `${denial.code} ${denial.data.reason}`);
  await client.close();
}
