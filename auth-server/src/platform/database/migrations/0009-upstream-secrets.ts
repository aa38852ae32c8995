export const upstreamSecrets = `
create table if not exists upstream_secrets (
  server_ref text primary key,
  pods text[] not null,
  stamp text not null,
  sealed_secrets bytea not null
);
create or replace trigger wake_feed after insert or update or delete on upstream_secrets
  for each row execute function scopeward_wake_feed();

alter table sidecar_reports add column if not exists upstream_problem text;
`;
