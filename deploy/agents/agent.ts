// An agent in a pod with the label scopeward.dev/client. Run: node agent.ts SERVER_URL
// With a trial's issuer, also set NODE_EXTRA_CA_CERTS=$SCOPEWARD_CA_FILE.
import { readFile } from "node:fs/promises";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";

const { SCOPEWARD_ISSUER, SCOPEWARD_CLIENT_ID = "", SCOPEWARD_TOKEN_FILE = "" } = process.env;
const server = process.argv[2] ?? "";
let accessToken: string | undefined;

async function renew(): Promise<void> {
  const body = new URLSearchParams({
    grant_type: "client_credentials",
    resource: server,
    client_id: SCOPEWARD_CLIENT_ID,
    client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
    // The kubelet replaces the file, so it is read each time.
    client_assertion: await readFile(SCOPEWARD_TOKEN_FILE, "utf8"),
  });
  const response = await fetch(`${SCOPEWARD_ISSUER}/token`, { method: "POST", body });
  if (!response.ok) throw new Error(await response.text());
  accessToken = (await response.json()).access_token;
}

const client = new Client({ name: "agent", version: "1.0.0" });
const authProvider = { token: async () => accessToken, onUnauthorized: renew };
await client.connect(new StreamableHTTPClientTransport(new URL(server), { authProvider }));
console.log((await client.callTool({ name: "echo", arguments: { message: "hello" } })).content);
await client.close();
