// Text from outside goes in json, not jsonb, which cannot hold a NUL.
export const people = `
alter table servers add column if not exists profile json not null default '{}';
alter table clients add column if not exists profile json not null default '{}';

create table if not exists outside_clients (
  client_id text primary key,
  position bigint generated always as identity,
  metadata json not null,
  secret_hash text,
  management_hash text,
  created_at timestamptz not null default now(),
  is_used boolean not null default false,
  fetched_at timestamptz,
  fresh_until timestamptz
);
create index if not exists outside_clients_unused on outside_clients (position) where not is_used;

create table if not exists people (
  subject text primary key,
  provider text not null,
  issuer text not null,
  username text,
  display_name text not null,
  groups text[] not null,
  sealed_credential bytea,
  confirmed_at timestamptz not null,
  lease text,
  leased_until timestamptz
);
create index if not exists people_by_username on people (username);

create table if not exists sessions (
  hash text primary key,
  subject text not null,
  expires_at timestamptz not null
);
create index if not exists sessions_by_subject on sessions (subject);
create index if not exists sessions_by_expiry on sessions (expires_at);

create table if not exists sign_in_attempts (
  state_hash text primary key,
  position bigint generated always as identity unique,
  browser_hash text not null,
  provider text not null,
  next text not null,
  expires_at timestamptz not null
);
create index if not exists sign_in_attempts_by_expiry on sign_in_attempts (expires_at);

create table if not exists authorizations (
  id text primary key,
  position bigint generated always as identity unique,
  browser_hash text,
  request json not null,
  subject text,
  ticket_hash text unique,
  decision json,
  expires_at timestamptz not null
);
create index if not exists authorizations_by_expiry on authorizations (expires_at);

create table if not exists grants (
  id uuid primary key,
  position bigint generated always as identity unique,
  subject text not null,
  client_id text not null,
  client_uid text,
  client_name text not null,
  audience text not null,
  scopes text[] not null,
  redirect_uri text not null,
  code_hash text not null unique,
  code_challenge text not null,
  refresh_hash text,
  refresh_generation integer not null default 0,
  refresh_retirements timestamptz[] not null default '{}',
  created_at timestamptz not null default now(),
  last_used_at timestamptz,
  expires_at timestamptz not null,
  revoked_at timestamptz,
  revoked_reason text
);
create index if not exists grants_by_subject on grants (subject);
create index if not exists grants_by_client on grants (client_id);
create index if not exists grants_by_audience on grants (audience);
create index if not exists grants_by_expiry on grants (expires_at);

create table if not exists access_tokens (
  jti text primary key,
  grant_id uuid not null,
  expires_at timestamptz not null
);
create index if not exists access_tokens_by_grant on access_tokens (grant_id, expires_at);
create index if not exists access_tokens_by_expiry on access_tokens (expires_at);

create table if not exists anomalies (
  id bigint generated always as identity primary key,
  raised_at timestamptz not null default now(),
  kind text not null,
  subject text,
  client_id text,
  audience text,
  evidence json not null
);
`;
