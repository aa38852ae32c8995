// Exchanges a person's token, or a tool server's X-Scopeward-Delegation, for a token of this client's.
// Run in a pod with the label scopeward.dev/client: node delegate.ts SERVER_URL < subject-token
import { readFile } from "node:fs/promises";
import { text } from "node:stream/consumers";

const { SCOPEWARD_ISSUER, SCOPEWARD_CLIENT_ID = "", SCOPEWARD_TOKEN_FILE = "" } = process.env;

async function exchange(subjectToken: string, server: string): Promise<string> {
  const body = new URLSearchParams({
    grant_type: "urn:ietf:params:oauth:grant-type:token-exchange",
    subject_token: subjectToken,
    subject_token_type: "urn:ietf:params:oauth:token-type:access_token",
    resource: server,
    client_id: SCOPEWARD_CLIENT_ID,
    client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
    client_assertion: await readFile(SCOPEWARD_TOKEN_FILE, "utf8"),
  });
  const response = await fetch(`${SCOPEWARD_ISSUER}/token`, { method: "POST", body });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()).access_token;
}

console.log(await exchange((await text(process.stdin)).trim(), process.argv[2] ?? ""));
