import type { Access, Caller, Params } from "@scopeward/core";

/** `%` is encoded too, so that every value can be decoded the same way, and so is the comma that separates groups. */
const NOT_PLAIN = /[^!-$&-+\--~ ]+|^ +| +$/gu;

function encode(value: string): string {
  return value.toWellFormed().replace(NOT_PLAIN, encodeURIComponent);
}

/** Many servers refuse a header of 8 kB. */
const MAX_GROUPS_LENGTH = 6000;

/** If not all groups fit, those that the policy names are kept first. */
function groupsThatFit(groups: readonly string[], { policy }: Access): string[] {
  const all = groups.map(encode);
  if (all.join(",").length <= MAX_GROUPS_LENGTH) return all;
  const ranked = groups
    .toSorted((a, b) => Number(policy.mentionsGroup(b)) - Number(policy.mentionsGroup(a)))
    .map(encode);
  let length = 0;
  return ranked.filter((group) => {
    length += group.length + 1;
    return length <= MAX_GROUPS_LENGTH;
  });
}

/** Many proxies and servers drop a header with an underscore in its name. */
export function paramHeadersOf(params: Params = {}): Record<string, string> {
  return Object.fromEntries(
    Object.entries(params).map(([name, value]) => [
      `x-scopeward-param-${name.toLowerCase().replaceAll("_", "-")}`,
      value,
    ]),
  );
}

/** Returns names and values, alternating. */
export function identityHeadersOf(
  { subject, clientId, person, actor = "", params }: Caller,
  access: Access,
  ticket: string,
): string[] {
  const groups = groupsThatFit(person?.groups ?? [], access);
  const omitted = (person?.groups.length ?? 0) - groups.length;
  const headers = {
    "x-scopeward-subject": encode(subject),
    "x-scopeward-client-id": encode(clientId),
    "x-scopeward-scopes": [...access.effective].sort().map(encode).join(" "),
    "x-scopeward-username": encode(person?.username ?? ""),
    "x-scopeward-groups": groups.join(","),
    "x-scopeward-groups-omitted": omitted > 0 ? String(omitted) : "",
    "x-scopeward-actor": encode(actor),
    "x-scopeward-delegation": ticket,
    ...paramHeadersOf(params),
  };
  return Object.entries(headers)
    .filter(([, value]) => value)
    .flat();
}
