import { hash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { AuditEventInput, CompiledPolicy, ServerDocument } from "@scopeward/core";
import type { ServerProfile } from "../../platform/database/tables.ts";

/** The parts of a server whose changes are written to the audit log. */
export interface ServerState {
  uid: string;
  document: ServerDocument;
  profile: ServerProfile;
  token_lifetime_seconds: number;
}

type Parts = Record<string, unknown>;

/** The names of the fields that differ. It compares their JSON, so that an absent field equals an undefined one. */
export function changedParts(before: Parts, after: Parts): string[] {
  const [previous, current] = JSON.parse(JSON.stringify([before, after]));
  return Object.keys({ ...previous, ...current }).filter((name) => !isDeepStrictEqual(previous[name], current[name]));
}

/** The audit events for a change to a server and to its policies. */
export function serverChanges(server: string, before?: ServerState, after?: ServerState): AuditEventInput[] {
  const common = { server, policyVersion: after?.document.version };
  const events: AuditEventInput[] = [];
  if (before && after) {
    const parts = partsOf(after);
    const changed = changedParts(partsOf(before), parts);
    const now = Object.fromEntries(changed.map((name) => [name, parts[name]]));
    if (changed.length > 0) events.push({ ...common, type: "server.changed", details: { changed, ...now } });
  } else if (after) events.push({ ...common, type: "server.registered", details: partsOf(after) });

  const previous = policiesIn(before?.document.policy);
  const current = policiesIn(after?.document.policy);
  for (const policy of changedParts(previous, current)) {
    const verb = Object.hasOwn(current, policy) ? (Object.hasOwn(previous, policy) ? "changed" : "added") : "removed";
    events.push({
      ...common,
      type: `policy.${verb}`,
      policy,
      details: verb === "removed" ? undefined : current[policy],
    });
  }
  if (before && !after) events.push({ server, type: "server.removed", details: { url: before.document.url } });
  return events;
}

function partsOf({ uid, document, profile, token_lifetime_seconds: tokenLifetimeSeconds }: ServerState): Parts {
  const { version: _, policy, ...settings } = document;
  const { scopes: scopeDescriptions, connector: provider, ...rest } = profile;
  return {
    // The drain key of a remote server's proxy is derived from the uid. A hash still shows that it was created again.
    uid: document.upstream.kind === "remote" ? hash("sha256", `audit ${uid}`, "base64url") : uid,
    ...settings,
    ...rest,
    tokenLifetimeSeconds,
    scopes: policy.scopes,
    scopeDescriptions,
    provider,
    tools: policy.tools,
  };
}

function policiesIn(compiled: CompiledPolicy | undefined): Record<string, Parts> {
  const policies = new Map<string, { mode: string; grants: object[]; rules: object[] }>();
  for (const [mode, part] of Object.entries({ Enforce: compiled, Audit: compiled?.trial })) {
    for (const kind of ["grants", "rules"] as const) {
      for (const { policy, ...item } of part?.[kind] ?? []) {
        const entry = policies.get(policy) ?? { mode, grants: [], rules: [] };
        entry[kind].push(item);
        policies.set(policy, entry);
      }
    }
  }
  return Object.fromEntries(policies);
}
