import type { Database } from "../../platform/database/tables.ts";
import type { Person } from "../people/people.ts";
import type { Connector, Resources } from "../tokens/resources.ts";
import { linkPath } from "./link-url.ts";
import { type Account, isAccountUsable } from "./store.ts";

export interface AccountView {
  id: string;
  label: string;
  isDefault: boolean;
  /** False if the account must be linked again. */
  works: boolean;
  linkedAt: Date;
}

/** A person's accounts for one server. It never holds a credential. */
export interface ConnectorView {
  server: { ref: string; name: string };
  provider: string;
  /** Absent if the person can no longer link accounts here, because the connector or their access was removed. */
  linkUrl?: string;
  takesKeys: boolean;
  accounts: AccountView[];
}

export interface ConnectorViewDependencies {
  issuer: string;
  db: Database;
  resources: Resources;
}

export function accountViewOf(account: Account, connector: Connector | undefined): AccountView {
  const { id, label, is_default: isDefault, linked_at: linkedAt } = account;
  return { id, label, isDefault, works: isAccountUsable(account, connector), linkedAt };
}

/**
 * The connectors of the servers that the person may use, and of any other server where they still have an account to
 * unlink.
 */
export async function connectorsOf(
  { db, resources, issuer }: ConnectorViewDependencies,
  person: Person,
): Promise<ConnectorView[]> {
  const query = db
    .selectFrom("accounts")
    .selectAll()
    .where("subject", "=", person.subject)
    .where("state", "!=", "unlinked");
  const linked = Map.groupBy(await query.orderBy("position").execute(), ({ server_ref }) => server_ref);
  const usable = (await resources.grantedTo({ clientId: "", person })).filter(({ connector }) => connector);
  const views: ConnectorView[] = [];
  for (const ref of new Set([...usable.map((one) => one.ref), ...linked.keys()])) {
    const usableServer = usable.find((one) => one.ref === ref);
    const { displayName: name = ref, connector } = usableServer ?? (await resources.byRef(ref)) ?? {};
    views.push({
      server: { ref, name },
      provider: connector?.name ?? name,
      linkUrl: usableServer && issuer + linkPath(ref),
      takesKeys: connector?.apiKey !== undefined,
      accounts: (linked.get(ref) ?? []).map((account) => accountViewOf(account, connector)),
    });
  }
  return views;
}
