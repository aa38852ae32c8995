import { getCACertificates, setDefaultCACertificates } from "node:tls";
import { messageOf, setting } from "@scopeward/core";
import * as z from "zod";
import { CommandFailed, EXIT, UsageError } from "../../output/exit.ts";
import { printable } from "../../output/terminal.ts";
import { type CredentialOptions, findCredentials } from "./credentials.ts";

export interface TokenOptions extends CredentialOptions {
  scope?: string[];
  json?: boolean;
}

const TIMEOUT_MS = 15_000;
const ASSERTION_TYPE = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";

const tokenResponse = z.union([
  z.looseObject({ access_token: z.string() }),
  z.object({ error: z.string(), error_description: z.string().optional() }),
]);

export async function token(resource: string | undefined, options: TokenOptions): Promise<number> {
  const { issuer: given, clientId, proof, ca } = await findCredentials(options);
  const { data: issuer, error } = setting.secureOrigin.safeParse(given);
  if (!issuer) throw new UsageError(`The issuer ${given} ${error?.issues[0]?.message}.`);
  if (ca) setDefaultCACertificates([...getCACertificates(), ca]);

  const form = {
    grant_type: "client_credentials",
    client_id: clientId,
    ...("secret" in proof
      ? { client_secret: proof.secret }
      : { client_assertion_type: ASSERTION_TYPE, client_assertion: proof.assertion }),
    resource,
    scope: options.scope?.join(" "),
  };
  const body = new URLSearchParams(
    Object.entries(form).filter((entry): entry is [string, string] => Boolean(entry[1])),
  );
  const response = await fetch(`${issuer}/token`, {
    method: "POST",
    body,
    redirect: "error",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch((cause) => {
    throw new CommandFailed(`${issuer} did not answer: ${messageOf(cause)}`);
  });
  const { data: result } = tokenResponse.safeParse(await response.json().catch(() => undefined));
  if (!result) throw new CommandFailed(`${issuer}/token answered ${response.status}, and not as an auth server does.`);

  if (options.json) console.log(JSON.stringify(result));
  if (!("access_token" in result))
    throw new CommandFailed(printable(`${result.error}: ${result.error_description ?? "the token was refused"}`));
  if (!options.json) console.log(result.access_token);
  return EXIT.ok;
}
