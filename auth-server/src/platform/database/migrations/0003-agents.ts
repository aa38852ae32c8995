export const agents = `
alter table grants add column if not exists kind text not null default 'consent';
alter table grants add column if not exists username text;
alter table grants add column if not exists actor text;
alter table grants add column if not exists key_thumbprint text;
alter table grants add column if not exists ancestors uuid[] not null default '{}';
alter table grants add column if not exists parent_jti text;
alter table grants add column if not exists withheld text[] not null default '{}';
alter table grants alter column code_hash drop not null;
create index if not exists grants_by_ancestor on grants using gin (ancestors) with (fastupdate = off);
create index if not exists grants_by_username on grants (username) where username is not null;

alter table access_tokens alter column grant_id drop not null;
alter table access_tokens add column if not exists digest text;
alter table access_tokens add column if not exists content json;
create unique index if not exists access_tokens_by_digest on access_tokens (digest) where digest is not null;

alter table people add column if not exists cut_off_at timestamptz;

alter table sidecar_reports add column if not exists reads_opaque_tokens boolean not null default false;

create table if not exists device_codes (
  hash text primary key,
  position bigint generated always as identity unique,
  user_code_hash text not null unique,
  request json not null,
  polled_at timestamptz,
  is_denied boolean not null default false,
  expires_at timestamptz not null
);
create index if not exists device_codes_by_expiry on device_codes (expires_at);
`;
