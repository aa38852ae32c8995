import { messageOf, runUntilSignalled, startService, Teardown } from "@scopeward/core";
import { PERSON, startEnvironment } from "./environment.ts";
import { runSteps } from "./steps.ts";

async function runOnce(): Promise<void> {
  const teardown = new Teardown();
  try {
    await runSteps((await startEnvironment(teardown, false)).summary);
    console.log("\nThe policy is in deploy/examples. `make dev` leaves all of this running, and follows your edits.");
  } finally {
    await teardown.stop();
  }
}

function keepRunning(): Promise<void> {
  return runUntilSignalled(() =>
    startService(async (teardown) => {
      const { summary, dev, files } = await startEnvironment(teardown, true);
      await runSteps(summary);
      const url = summary.servers.find(({ name }) => name === "everything")?.url;
      console.log(`\nFor a token: bin/scopeward token ${url} --client reporter`);
      console.log(
        `To sign in: add ${url} to your MCP client, as ${PERSON.username} with the password ${PERSON.password}`,
      );
      console.log(`Your connected apps: ${summary.issuer}/account`);
      console.log(`Edits to ${files} apply as you save them. Logs follow, and Ctrl-C stops everything.\n`);
      dev.child.stderr.pipe(process.stderr);
      return {};
    }),
  );
}

console.log("Starting Postgres, the auth server, three sidecars and two public MCP servers…\n");
await (process.argv.includes("--stay") ? keepRunning() : runOnce()).catch((error) => {
  console.error(`The demo failed: ${messageOf(error)}`);
  process.exitCode = 1;
});
