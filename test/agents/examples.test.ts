import { cpSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { decodeJwt } from "jose";
import { beforeAll, expect, it } from "vitest";
import { newKey, via } from "../harness/agents.ts";
import { Company, toGroup } from "../harness/company.ts";
import { startEverything } from "../harness/everything.ts";
import { ROOT, run } from "../harness/process.ts";
import { HAS_PYTHON, python } from "../harness/programs.ts";
import { reservePort, scratchFolder, untilFileEnds } from "../harness/scratch.ts";
import { grant, secretOf } from "../harness/stack.ts";

const teardown = untilFileEnds();
let company: Company;
let runExample: (file: string, args?: string[], input?: string) => Promise<string>;

// The token file comes from a trusted issuer. A client sends it in the same way as a service account token.
beforeAll(async () => {
  company = await Company.start(teardown);
  const { stack } = company;
  const key = await newKey();
  const port = await reservePort();
  const cwd = scratchFolder(teardown);
  const everything = await startEverything(port);
  teardown.defer(() => everything.stop());
  const trustedIssuer = { issuer: "https://cluster.example", subject: "agent", jwks: { keys: [key.jwk] } };
  await stack.putClient(
    "agent",
    { grantTypes: ["client_credentials", "token_exchange"], authentication: { trustedIssuer } },
    [],
  );
  await stack.putClient("portal", { trusted: true });
  const grants = [grant("agent", "all"), toGroup("support", "all"), via(["agent", "portal"], "support", "all")];
  await stack.putServer({ upstream: { port }, scopes: [{ name: "all", tools: ["echo"] }], grants });
  await stack.startSidecar();

  cpSync(join(ROOT, "deploy/agents"), cwd, { recursive: true });
  symlinkSync(join(ROOT, "test/node_modules"), join(cwd, "node_modules"));
  writeFileSync(
    join(cwd, "token"),
    await key.sign({ iss: trustedIssuer.issuer, sub: "agent", aud: stack.issuer, exp: 2 ** 32 }),
  );
  const env = {
    SCOPEWARD_ISSUER: stack.issuer,
    SCOPEWARD_CLIENT_ID: "agent.support",
    SCOPEWARD_TOKEN_FILE: "token",
    issuer: stack.issuer,
    client_id: "portal.support",
    client_secret: secretOf("portal"),
  };
  runExample = async (file, args = [], input = "") => {
    const program = file.endsWith(".py") ? python("v2") : process.execPath;
    const { code, stdout, stderr } = await run(program, [file, stack.url, ...args], { cwd, env, input });
    expect(code, stderr).toBe(0);
    return stdout.trim();
  };
});

it("agent.ts calls a tool", async () => {
  expect(await runExample("agent.ts")).toContain("Echo: hello");
});

it("delegate.ts exchanges a person's token", async () => {
  const { access_token } = await company.connect(await company.register());
  expect(decodeJwt(await runExample("delegate.ts", [], access_token)).act.sub).toBe("client:support/agent");
});

it.skipIf(!HAS_PYTHON)("agent.py calls a tool", async () => {
  expect(await runExample("agent.py")).toContain("Echo: hello");
});

it.skipIf(!HAS_PYTHON)("launch.py mints a token", async () => {
  expect(decodeJwt(await runExample("launch.py", ["lee"]))).toMatchObject({
    username: "lee",
    act: { sub: "research-agent" },
  });
});
