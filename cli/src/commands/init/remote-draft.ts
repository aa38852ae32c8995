import { CONNECTOR_LABEL, mcpToolServerKind, type UpstreamHeaderSpec } from "@scopeward/crds";
import { validate } from "../../files/validation.ts";
import { UsageError } from "../../output/exit.ts";
import { isSafeUrl, SAFE_URL_RULE } from "../connect/http.ts";
import { type InspectedServer, inspectServer, Unauthorized } from "./inspect.ts";
import { nameOf } from "./names.ts";
import { type InitOptions, refuseOptions, SIGN_IN_OPTIONS } from "./options.ts";
import { draftQueryOf } from "./query.ts";
import { findProvider } from "./sign-in/discovery.ts";
import { signIn } from "./sign-in/sign-in.ts";
import type { Draft } from "./starter.ts";

/** Only these are written as a prefix. Any other first word could be part of the credential. */
const SCHEME = /^(Bearer|Basic|Token) (?=\S)/i;

/** For a server that someone else runs. No header's value, and no token, is in the result. */
export async function draftOfRemote(url: URL, given: Record<string, string>, options: InitOptions): Promise<Draft> {
  const hasHeaders = Object.keys(given).length > 0;
  if (hasHeaders) checkHeaders(given, options);
  const { inspected, hasSignedIn } = await inspectSigningIn(url, given, options);
  const { upstream: found, search, inventory } = inspected;
  const name = nameOf(options.name, inventory.title);
  const { query, notes: queryNotes } = draftQueryOf(search);
  const secret = `${name}-upstream`;
  const headers = hasHeaders ? secretHeadersOf(given, secret) : undefined;
  const upstream = {
    url: url.origin + found.path + (query ? `?${query}` : ""),
    transport: found.transport === "SSE" ? found.transport : undefined,
    headers,
  };
  const secretSteps = headers ? howToCreate(secret, headers, options.namespace) : [];
  return {
    name,
    inventory,
    spec: { upstream, connector: hasSignedIn ? { oauth: { discover: true } } : undefined },
    heading: ["The operator runs a proxy for this remote server.", ...secretSteps],
    notes: [
      ...queryNotes,
      ...secretSteps,
      ...(options.remote ? [] : ["This is for a remote server. For one that will run in your own pod, give --in-pod."]),
      ...(hasSignedIn ? ["Each person signs in at the server. The tools are those that your own account sees."] : []),
      ...(hasSignedIn && options.clientId
        ? ["If the provider lets no client register itself, name one of yours in connector.oauth.secretRef."]
        : []),
    ],
  };
}

function checkHeaders(given: Record<string, string>, options: InitOptions): void {
  refuseOptions(options, SIGN_IN_OPTIONS, "a sign-in, and --header takes the place of one");
  const upstream = { url: "https://server.example", headers: secretHeadersOf(given, "secret") };
  const [error] = validate(mcpToolServerKind.spec, { upstream }).errors;
  if (!error) return;
  const name = upstream.headers[Number(error.path[2])]?.name ?? "";
  const hint = name === "host" ? " For a server that will run in your own pod, give --in-pod." : "";
  throw new UsageError(
    `--header ${name} does not fit upstream.headers of a remote server: it ${error.message}.${hint}`,
  );
}

async function inspectSigningIn(
  url: URL,
  headers: Record<string, string>,
  options: InitOptions,
): Promise<{ inspected: InspectedServer; hasSignedIn: boolean }> {
  try {
    return { inspected: await inspectServer(url, headers, options.timeout), hasSignedIn: false };
  } catch (error) {
    if (!(error instanceof Unauthorized) || Object.keys(headers).length > 0) throw error;
    if (!isSafeUrl(url.href)) throw new UsageError(`The server needs a credential, so the URL ${SAFE_URL_RULE}.`);
    const provider = await findProvider(url, error.challenge);
    if (!provider) throw error;
    const { accessToken, revoke } = await signIn(provider, options);
    const inspected = await inspectServer(url, { authorization: `Bearer ${accessToken}` }, options.timeout).finally(
      revoke,
    );
    return { inspected, hasSignedIn: true };
  }
}

function secretHeadersOf(given: Record<string, string>, secret: string): UpstreamHeaderSpec[] {
  return Object.entries(given).map(([name, value]) => ({
    name,
    prefix: SCHEME.exec(value)?.[0],
    secretRef: { name: secret, key: name },
  }));
}

function howToCreate(secret: string, headers: UpstreamHeaderSpec[], namespace: string | undefined): string[] {
  const named = `${secret}${namespace ? ` -n ${namespace}` : ""}`;
  const files = headers.map(({ name }) => `--from-file=${name}=FILE`).join(" ");
  return [
    "Put each header's value in a file, without its prefix, and create the Secret:",
    `  kubectl create secret generic ${named} ${files}`,
    `  kubectl label secret ${named} ${CONNECTOR_LABEL}=true`,
    "scopeward dev reads that Secret, with its label, from the files that you give it.",
  ];
}
