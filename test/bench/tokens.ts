import { join } from "node:path";
import { decodeJwt, decodeProtectedHeader } from "jose";
import { expect, it } from "vitest";
import { untilAuditLogSettles } from "../harness/audit-log.ts";
import { postForm } from "../harness/calls.ts";
import { Process } from "../harness/process.ts";
import { query, reservePort, untilTestEnds } from "../harness/scratch.ts";
import { grant, secretOf } from "../harness/stack.ts";
import { cpuSecondsOf } from "../harness/usage.ts";
import { startCentral } from "./harness/central.ts";
import { clearFirstCore, giveFirstCoreTo } from "./harness/cores.ts";
import { inTurns, report, SHORT_TURNS } from "./harness/figures.ts";
import { listening } from "./harness/proxies.ts";
import { wrk } from "./harness/wrk.ts";

const WARMING_SECONDS = 12;
const CLIENTS = Array.from({ length: 100 }, (_, at) => `client-${at}`);

it("tokens for client_credentials", async () => {
  const teardown = untilTestEnds();
  clearFirstCore(teardown);
  const { stack, auth } = await startCentral(teardown);
  await stack.putServer({ grants: CLIENTS.map((name) => grant(name, "tickets:read")) });
  await query(stack.databaseUrl, "create table peer_clients (id text primary key, metadata jsonb)");
  for (const name of CLIENTS) {
    await stack.putClient(name);
    const metadata = {
      client_id: `${name}.support`,
      client_secret: secretOf(name),
      grant_types: ["client_credentials"],
      response_types: [],
    };
    await query(stack.databaseUrl, "insert into peer_clients values ($1, $2)", [metadata.client_id, metadata]);
  }
  const port = await reservePort();
  const variables = { DATABASE_URL: stack.databaseUrl, PORT: `${port}`, RESOURCE: stack.url, NODE_ENV: "production" };
  const peer = new Process(process.execPath, [join(import.meta.dirname, "harness/oidc-provider.ts")], variables);
  await listening(teardown, port, peer);

  const form = { grant_type: "client_credentials", resource: stack.url, scope: "tickets:read" };
  const load = {
    type: "application/x-www-form-urlencoded",
    body: `${new URLSearchParams(form)}`,
    credentials: CLIENTS.map((name) => `Basic ${btoa(`${name}.support:${secretOf(name)}`)}`),
    expected: "access_token",
  };
  async function contender(origin: string, process: Process) {
    const url = `${origin}/token`;
    const token = (await postForm(url, form, { authorization: load.credentials[0] })).json.access_token;
    expect(decodeProtectedHeader(token)).toMatchObject({ alg: "ES256", typ: "at+jwt" });
    expect(decodeJwt(token)).toMatchObject({ aud: stack.url, scope: "tickets:read", client_id: "client-0.support" });
    giveFirstCoreTo(process);
    await wrk(url, load, WARMING_SECONDS);
    return async () => {
      await untilAuditLogSettles(stack.databaseUrl);
      const before = cpuSecondsOf(process);
      const { requests, seconds } = await wrk(url, load, SHORT_TURNS.seconds);
      return {
        "tokens a second": requests / seconds,
        "tokens a CPU-second": requests / (cpuSecondsOf(process) - before),
      };
    };
  }
  const contenders = {
    "Auth server": await contender(stack.issuer, auth),
    "oidc-provider": await contender(`http://127.0.0.1:${port}`, peer),
  };
  report("Tokens for client_credentials", await inTurns(contenders, SHORT_TURNS.rounds));
});
