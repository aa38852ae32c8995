import { EXIT, UsageError } from "../../output/exit.ts";
import { count, table } from "../../output/terminal.ts";
import { type AdminApi, type AdminOptions, connectAdminApi } from "./api.ts";

export interface RevokeOptions extends AdminOptions {
  grant?: string;
  person?: string;
  client?: string;
  server?: string;
  list?: boolean;
  json?: boolean;
}

interface Grant {
  id: string;
  subject: string;
  username?: string;
  clientId: string;
  clientName: string;
  server: string;
  scopes: string[];
  lastUsedAt?: string;
}

export async function revoke(options: RevokeOptions): Promise<number> {
  const { grant, person, client, server } = options;
  // Send an empty value, which the server rejects. Dropping it would widen the revocation.
  const given = Object.entries({ grant, person, client, server }).filter(
    (entry): entry is [string, string] => entry[1] !== undefined,
  );
  if (given.length === 0 && !options.list)
    throw new UsageError(
      "Say what to revoke: --grant, --person, --client or --server. To see what there is, use --list.",
    );
  const api = await connectAdminApi(options);

  if (options.list) {
    const grants = await allGrants(api, new URLSearchParams(given));
    console.log(options.json ? JSON.stringify({ grants }) : describe(grants));
    return EXIT.ok;
  }
  const result = await api<{ revoked: { grants: number; clients: number } }>("/revocations", Object.fromEntries(given));
  const { grants, clients } = result.revoked;
  const also = clients > 0 ? `, and the tokens of ${count(clients, "OAuthClient")}` : "";
  console.log(options.json ? JSON.stringify(result) : `Revoked ${count(grants, "grant")}${also}.`);
  return EXIT.ok;
}

async function allGrants(api: AdminApi, query: URLSearchParams): Promise<Grant[]> {
  const all: Grant[] = [];
  query.set("limit", "1000");
  for (;;) {
    const { grants, next } = await api<{ grants: Grant[]; next?: string }>(`/grants?${query}`);
    all.push(...grants);
    if (!next) return all;
    query.set("cursor", next);
  }
}

function describe(grants: Grant[]): string {
  if (grants.length === 0) return "There are no such grants.";
  const rows = grants.map(({ id, username, subject, clientName, clientId, server, scopes, lastUsedAt }) => [
    id,
    username ?? subject,
    clientName,
    clientId,
    server,
    scopes.join(" "),
    lastUsedAt?.replace(/\.\d+Z$/, "Z") ?? "never",
  ]);
  return table([["GRANT", "PERSON", "APP", "CLIENT ID", "SERVER", "SCOPES", "LAST USED"], ...rows]);
}
