import { expect, it } from "vitest";
import { Process, run } from "../harness/process.ts";

it("reports the exit code of a child that exits", async () => {
  expect(await run("sh", ["-c", "echo no >&2; exit 1"])).toEqual({ code: 1, stdout: "", stderr: "no\n" });
});

it.each([
  ["a signal killed", "sh", ["-c", "kill -KILL $$"], "was killed by SIGKILL"],
  ["could not start", "/no/such/program", [], "failed with ENOENT"],
])("gives no exit code for a child that %s", async (_name, command, args, message) => {
  await expect(run(command, args)).rejects.toThrow(message);
});

it("can skip the lines of an earlier step", async () => {
  const child = new Process("sh", ["-c", "echo step 1; echo step 2"]);
  expect(await child.line("stdout", /step/, 1)).toBe("step 2");
  await expect(child.line("stdout", /step 1/, 1)).rejects.toThrow("ended with no line like");
});
