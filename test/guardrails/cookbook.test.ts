import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT, run, SCOPEWARD } from "../harness/process.ts";
import { scratchFolder, untilTestEnds } from "../harness/scratch.ts";

it("has a cookbook whose cases pass, and fail without its rules", async () => {
  const blocks = readFileSync(join(ROOT, "docs/guardrails.md"), "utf8").match(/(?<=```yaml\n).*?(?=```)/gs);
  const file = join(scratchFolder(untilTestEnds()), "cookbook.yaml");
  const check = (documents: string[]) => {
    writeFileSync(file, documents.join("---\n"));
    return run(SCOPEWARD, ["check", "--strict", "-f", file]);
  };
  expect(await check(blocks)).toMatchObject({ code: 0, stdout: expect.stringMatching(/\b10\b.*cases?/) });
  expect(await check(blocks.map((block) => block.replace(/^ {2}rules:.*/ms, "")))).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("RequireApproval"),
  });
});

it("reads the clock the same in any time zone, also in an hour that the machine's own skips", async () => {
  const [server, policy] = readFileSync(join(ROOT, "docs/guardrails.md"), "utf8").match(/(?<=```yaml\n).*?(?=```)/gs);
  const file = join(scratchFolder(untilTestEnds()), "tokyo.yaml");
  writeFileSync(file, `${server}---\n${policy.replace(/now\.getHours.*/, 'now.getHours("Asia/Tokyo") == 2')}`);
  const call = ["--tool", "refund", "--args", '{"amount":1}', "--group", "support", "--now", "2026-03-28T17:30:00Z"];
  const { stdout } = await run(SCOPEWARD, ["explain", "--json", "-f", file, ...call], { env: { TZ: "Europe/Berlin" } });
  expect(JSON.parse(stdout)).toMatchObject({ reason: "denied_by_rule", rule: "office-hours" });
});
