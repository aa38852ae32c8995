// A server's `audience` has `{}` for each parameter of its URL.
export const accounts = String.raw`
create or replace function stands_for(pattern text, audience text) returns boolean language sql immutable as $$
  select pattern = audience or case when strpos(pattern, '{}') > 0 and starts_with(audience, split_part(pattern, '{}', 1))
    then audience ~ ('^' || replace(regexp_replace(pattern, '([^A-Za-z0-9{}])', '\\\1', 'g'), '{}', '[A-Za-z0-9_~-][A-Za-z0-9._~-]{0,127}') || '$')
    else false end
$$;
create index if not exists servers_with_params on servers (audience) where strpos(audience, '{}') > 0;

create table if not exists connectors (
  server_ref text primary key,
  pods text[] not null,
  stamp text,
  sealed_client bytea
);

create table if not exists accounts (
  id text primary key,
  position bigint generated always as identity,
  server_ref text not null,
  binding text not null,
  subject text not null,
  label text not null,
  external_id text,
  is_default boolean not null,
  state text not null default 'live',
  edition uuid not null default gen_random_uuid(),
  sealed_credential bytea,
  issued_at timestamptz not null default now(),
  expires_at timestamptz,
  lease text,
  leased_until timestamptz,
  linked_at timestamptz not null default now(),
  used_at timestamptz not null default now()
);
create index if not exists accounts_by_person on accounts (subject, server_ref);
create index if not exists accounts_unlinked on accounts (leased_until) where state = 'unlinked';
`;
