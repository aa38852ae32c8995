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
