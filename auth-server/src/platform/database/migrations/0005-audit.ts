// Each filter's index has the others' hashes after the time, so that a search with several reads no row in vain.
export const audit = `
create table if not exists audit_events (
  recorded_at timestamptz primary key,
  time timestamptz(3) not null,
  position bigint not null,
  chain smallint not null,
  type text not null,
  server text,
  subject text,
  username text,
  actor text,
  client text,
  method text,
  tool text,
  decision text,
  reason text,
  rule text,
  policy text,
  policy_version text,
  request_id text,
  token_id text,
  pod text,
  activity text,
  details json,
  hash bytea not null
) partition by range (recorded_at);
create index if not exists audit_events_by_subject on audit_events
  (hashtext(subject), recorded_at, hashtext(tool), hashtext(client), hashtext(server), hashtext(decision));
create index if not exists audit_events_by_tool on audit_events
  (hashtext(tool), recorded_at, hashtext(subject), hashtext(client), hashtext(server), hashtext(decision));
create index if not exists audit_events_by_client on audit_events
  (hashtext(client), recorded_at, hashtext(subject), hashtext(tool), hashtext(server), hashtext(decision));
create index if not exists audit_events_by_server on audit_events
  (hashtext(server), recorded_at, hashtext(subject), hashtext(tool), hashtext(client), hashtext(decision));
create index if not exists audit_events_refused on audit_events
  (recorded_at, hashtext(subject), hashtext(tool), hashtext(client), hashtext(server)) where decision = 'deny';
create index if not exists audit_events_other on audit_events
  (recorded_at, hashtext(type), hashtext(subject), hashtext(client), hashtext(server)) where type <> 'call';
create index if not exists audit_events_late on audit_events (recorded_at, time)
  where recorded_at - time > interval '2 seconds';

create table if not exists audit_checkpoints (
  recorded_at timestamptz primary key,
  statement text not null,
  fingerprints bytea not null
) partition by range (recorded_at);

create table if not exists audit_chains (
  chain smallint primary key,
  head text not null
) with (fillfactor = 20);

create table if not exists audit_streams (
  id text primary key,
  batch bigint not null,
  seen_at timestamptz not null default now()
) with (fillfactor = 50);

create table if not exists audit_outbox (
  id bigint generated always as identity primary key,
  time timestamptz not null default clock_timestamp(),
  event json not null
);

create table if not exists audit_keys (
  id text primary key,
  sealed_key bytea not null
);

create table if not exists jobs (
  name text primary key,
  state text
) with (fillfactor = 20);

create table if not exists traffic (
  hour timestamptz not null,
  server text not null,
  reason text not null,
  calls bigint not null,
  primary key (hour, server, reason)
) with (fillfactor = 50);

create table if not exists caller_slots (
  caller text not null,
  slot timestamptz not null,
  calls integer not null,
  attempts integer not null,
  failures integer not null,
  username text,
  client text,
  server text,
  reason text,
  touched_at timestamptz not null default now(),
  primary key (caller, slot)
) with (fillfactor = 70);

create table if not exists caller_days (
  caller text not null,
  day timestamptz not null,
  peak integer not null,
  hours integer not null,
  primary key (caller, day)
) with (fillfactor = 70);

create table if not exists known_names (
  kind text not null,
  name text not null,
  value text not null,
  day timestamptz not null,
  primary key (kind, name, value)
);

alter table anomalies add column if not exists username text;
alter table anomalies add column if not exists caller text;
alter table anomalies add column if not exists seen_at timestamptz;
create index if not exists anomalies_by_caller on anomalies (caller, kind);

create table if not exists webhook_deliveries (
  id text primary key,
  position bigint generated always as identity unique,
  webhook text not null,
  type text not null,
  events integer not null,
  body text not null,
  state text not null default 'pending',
  tries integer not null default 0,
  attempts jsonb not null default '[]',
  created_at timestamptz not null default now(),
  due_at timestamptz not null default now(),
  expires_at timestamptz not null
);
create index if not exists webhook_deliveries_undelivered on webhook_deliveries (webhook, state, due_at)
  where state <> 'delivered';
create index if not exists webhook_deliveries_by_webhook on webhook_deliveries (webhook, position);
create index if not exists webhook_deliveries_by_expiry on webhook_deliveries (expires_at);

alter table sidecar_reports add column if not exists pod_name text;
`;
