export const guardrails = `
alter table sidecar_reports add column if not exists changed_tools text;

create table if not exists approvals (
  id text primary key,
  server_ref text not null,
  subject text not null,
  fingerprint text not null,
  sealed_request bytea not null,
  approvers text[] not null,
  decisions json not null default '[]',
  state text not null default 'pending',
  created_at timestamptz not null default now(),
  expires_at timestamptz not null
);
create index if not exists approvals_by_caller on approvals (server_ref, subject, expires_at);
create index if not exists approvals_by_approver on approvals using gin (approvers) where state = 'pending';
create index if not exists approvals_by_expiry on approvals (expires_at);
`;
