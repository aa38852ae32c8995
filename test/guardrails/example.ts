import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { parseAllDocuments } from "yaml";
import { Company } from "../harness/company.ts";
import { scratchFolder } from "../harness/scratch.ts";

const [server, , , policy] = parseAllDocuments(readFileSync(join(import.meta.dirname, "tickets.yaml"), "utf8")).map(
  (one) => one.toJS().spec,
);
const { url: _url, upstream: _upstream, ...spec } = server;

/** tickets.yaml, without the server's `url` and `upstream`. */
export const EXAMPLE = { ...spec, grants: policy.grants, rules: policy.rules };

/** Starts that server. For its sidecars' rules, the time is 11:00 on a Monday in Berlin. */
export async function startExample(teardown: Teardown, wait = "0s") {
  const company = await Company.start(teardown);
  const CLOCK = join(scratchFolder(teardown), "clock");
  const setClock = (time = "2026-03-02T10:00:00Z") => writeFileSync(CLOCK, time);
  setClock();
  const variables = {
    CLOCK,
    NODE_OPTIONS: `--require "${join(import.meta.dirname, "clock.cjs")}"`,
    SCOPEWARD_APPROVAL_WAIT: wait,
  };
  await company.stack.putServer(EXAMPLE);
  await company.stack.startSidecar(variables);
  const app = await company.register({ client_name: "Desk", redirect_uris: ["http://127.0.0.1/callback"] });

  async function employee(groups = ["support"], scope?: string) {
    const login = company.addUser(groups);
    const visitor = await company.signedIn(login);
    return { login, visitor, token: (await company.connect(app, visitor, { scope })).access_token };
  }
  return { company, stack: company.stack, setClock, variables, employee };
}

/** `args` is JSON text, or a value. */
export const callOf = (name: string, args: unknown, more = "") =>
  `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"${name}","arguments":${typeof args === "string" ? args : JSON.stringify(args)}${more}}}`;
