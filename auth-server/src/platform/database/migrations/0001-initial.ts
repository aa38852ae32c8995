export const initial = `
create table if not exists servers (
  ref text primary key,
  namespace text not null,
  uid text not null,
  claimed_at timestamptz not null,
  audience text not null unique,
  token_lifetime_seconds integer not null,
  version text not null,
  document json not null,
  sources jsonb not null,
  subjects text[] not null
);
create index if not exists servers_by_namespace on servers (namespace);
create index if not exists servers_by_subject on servers using gin (subjects);

create table if not exists clients (
  ref text primary key,
  uid text not null,
  claimed_at timestamptz not null,
  client_id text not null unique,
  epoch bigint not null,
  grant_types text[] not null,
  ceiling text[],
  secrets jsonb not null
);

create table if not exists signing_keys (
  kid text primary key,
  algorithm text not null,
  public_key jsonb not null,
  sealed_private_key bytea not null,
  signs_from timestamptz not null
);

create table if not exists revocations (
  id text collate "C" primary key,
  audience text,
  expires_at timestamptz not null,
  transaction_id xid8 not null default pg_current_xact_id()
);
create index if not exists revocations_by_transaction on revocations (transaction_id);
create index if not exists revocations_by_expiry on revocations (expires_at);

create table if not exists sidecar_reports (
  server_ref text not null,
  pod_uid text not null,
  policy_version text not null,
  binding text,
  reported_at timestamptz not null default now(),
  primary key (server_ref, pod_uid)
);

create or replace function scopeward_wake_feed() returns trigger language plpgsql as $$
begin
  perform pg_notify('scopeward_feed', '');
  return null;
end $$;
create or replace trigger wake_feed after insert or update or delete on servers
  for each row execute function scopeward_wake_feed();
create or replace trigger wake_feed after insert or update or delete on signing_keys
  for each row execute function scopeward_wake_feed();
create or replace trigger wake_feed after insert on revocations
  for each row execute function scopeward_wake_feed();

create or replace function scopeward_announce_report() returns trigger language plpgsql as $$
begin
  perform pg_notify('scopeward_reports', new.server_ref);
  return null;
end $$;
create or replace trigger announce_report after insert or update on sidecar_reports
  for each row execute function scopeward_announce_report();
`;
