SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET transaction_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE FUNCTION public.scopeward_announce_report() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
begin
  perform pg_notify('scopeward_reports', new.server_ref);
  return null;
end $$;
CREATE FUNCTION public.scopeward_wake_feed() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
begin
  perform pg_notify('scopeward_feed', '');
  return null;
end $$;
CREATE FUNCTION public.stands_for(pattern text, audience text) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $_$
  select pattern = audience or case when strpos(pattern, '{}') > 0 and starts_with(audience, split_part(pattern, '{}', 1))
    then audience ~ ('^' || replace(regexp_replace(pattern, '([^A-Za-z0-9{}])', '\\\1', 'g'), '{}', '[A-Za-z0-9_~-][A-Za-z0-9._~-]{0,127}') || '$')
    else false end
$_$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.access_tokens (
    jti text NOT NULL,
    grant_id uuid,
    expires_at timestamp with time zone NOT NULL,
    digest text,
    content json
);
ALTER TABLE ONLY public.access_tokens ALTER COLUMN jti SET (pg_attver=29327424);
ALTER TABLE ONLY public.access_tokens ALTER COLUMN grant_id SET (pg_attver=29327424);
ALTER TABLE ONLY public.access_tokens ALTER COLUMN expires_at SET (pg_attver=29327424);
ALTER TABLE ONLY public.access_tokens ALTER COLUMN digest SET (pg_attver=29385096);
ALTER TABLE ONLY public.access_tokens ALTER COLUMN content SET (pg_attver=29385944);
CREATE TABLE public.accounts (
    id text NOT NULL,
    "position" bigint NOT NULL,
    server_ref text NOT NULL,
    binding text NOT NULL,
    subject text NOT NULL,
    label text NOT NULL,
    external_id text,
    is_default boolean NOT NULL,
    state text DEFAULT 'live'::text NOT NULL,
    edition uuid DEFAULT gen_random_uuid() NOT NULL,
    sealed_credential bytea,
    issued_at timestamp with time zone DEFAULT now() NOT NULL,
    expires_at timestamp with time zone,
    lease text,
    leased_until timestamp with time zone,
    linked_at timestamp with time zone DEFAULT now() NOT NULL,
    used_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE ONLY public.accounts ALTER COLUMN id SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN "position" SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN server_ref SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN binding SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN subject SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN label SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN external_id SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN is_default SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN state SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN edition SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN sealed_credential SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN issued_at SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN expires_at SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN lease SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN leased_until SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN linked_at SET (pg_attver=29768520);
ALTER TABLE ONLY public.accounts ALTER COLUMN used_at SET (pg_attver=29768520);
ALTER TABLE public.accounts ALTER COLUMN "position" ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.accounts_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.anomalies (
    id bigint NOT NULL,
    raised_at timestamp with time zone DEFAULT now() NOT NULL,
    kind text NOT NULL,
    subject text,
    client_id text,
    audience text,
    evidence json NOT NULL,
    username text,
    caller text,
    seen_at timestamp with time zone
);
ALTER TABLE ONLY public.anomalies ALTER COLUMN id SET (pg_attver=29353992);
ALTER TABLE ONLY public.anomalies ALTER COLUMN raised_at SET (pg_attver=29353992);
ALTER TABLE ONLY public.anomalies ALTER COLUMN kind SET (pg_attver=29353992);
ALTER TABLE ONLY public.anomalies ALTER COLUMN subject SET (pg_attver=29353992);
ALTER TABLE ONLY public.anomalies ALTER COLUMN client_id SET (pg_attver=29353992);
ALTER TABLE ONLY public.anomalies ALTER COLUMN audience SET (pg_attver=29353992);
ALTER TABLE ONLY public.anomalies ALTER COLUMN evidence SET (pg_attver=29353992);
ALTER TABLE ONLY public.anomalies ALTER COLUMN username SET (pg_attver=29691072);
ALTER TABLE ONLY public.anomalies ALTER COLUMN caller SET (pg_attver=29691912);
ALTER TABLE ONLY public.anomalies ALTER COLUMN seen_at SET (pg_attver=29692344);
ALTER TABLE public.anomalies ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.anomalies_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.approvals (
    id text NOT NULL,
    server_ref text NOT NULL,
    subject text NOT NULL,
    fingerprint text NOT NULL,
    sealed_request bytea NOT NULL,
    approvers text[] NOT NULL,
    decisions json DEFAULT '[]'::json NOT NULL,
    state text DEFAULT 'pending'::text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.approvals ALTER COLUMN id SET (pg_attver=29426056);
ALTER TABLE ONLY public.approvals ALTER COLUMN server_ref SET (pg_attver=29426056);
ALTER TABLE ONLY public.approvals ALTER COLUMN subject SET (pg_attver=29426056);
ALTER TABLE ONLY public.approvals ALTER COLUMN fingerprint SET (pg_attver=29426056);
ALTER TABLE ONLY public.approvals ALTER COLUMN sealed_request SET (pg_attver=29426056);
ALTER TABLE ONLY public.approvals ALTER COLUMN approvers SET (pg_attver=29426056);
ALTER TABLE ONLY public.approvals ALTER COLUMN decisions SET (pg_attver=29426056);
ALTER TABLE ONLY public.approvals ALTER COLUMN state SET (pg_attver=29426056);
ALTER TABLE ONLY public.approvals ALTER COLUMN created_at SET (pg_attver=29426056);
ALTER TABLE ONLY public.approvals ALTER COLUMN expires_at SET (pg_attver=29426056);
CREATE TABLE public.audit_chains (
    chain smallint NOT NULL,
    head text NOT NULL
)
WITH (fillfactor='20');
ALTER TABLE ONLY public.audit_chains ALTER COLUMN chain SET (pg_attver=29534800);
ALTER TABLE ONLY public.audit_chains ALTER COLUMN head SET (pg_attver=29534800);
CREATE TABLE public.audit_checkpoints (
    recorded_at timestamp with time zone NOT NULL,
    statement text NOT NULL,
    fingerprints bytea NOT NULL
)
PARTITION BY RANGE (recorded_at);
ALTER TABLE ONLY public.audit_checkpoints ALTER COLUMN recorded_at SET (pg_attver=29517192);
ALTER TABLE ONLY public.audit_checkpoints ALTER COLUMN statement SET (pg_attver=29517192);
ALTER TABLE ONLY public.audit_checkpoints ALTER COLUMN fingerprints SET (pg_attver=29517192);
CREATE TABLE public.audit_checkpoints_20261224 (
    recorded_at timestamp with time zone CONSTRAINT audit_checkpoints_recorded_at_not_null NOT NULL,
    statement text CONSTRAINT audit_checkpoints_statement_not_null NOT NULL,
    fingerprints bytea CONSTRAINT audit_checkpoints_fingerprints_not_null NOT NULL
);
ALTER TABLE ONLY public.audit_checkpoints_20261224 ALTER COLUMN recorded_at SET (pg_attver=29960192);
ALTER TABLE ONLY public.audit_checkpoints_20261224 ALTER COLUMN statement SET (pg_attver=29960192);
ALTER TABLE ONLY public.audit_checkpoints_20261224 ALTER COLUMN fingerprints SET (pg_attver=29960192);
CREATE TABLE public.audit_checkpoints_20261225 (
    recorded_at timestamp with time zone CONSTRAINT audit_checkpoints_recorded_at_not_null NOT NULL,
    statement text CONSTRAINT audit_checkpoints_statement_not_null NOT NULL,
    fingerprints bytea CONSTRAINT audit_checkpoints_fingerprints_not_null NOT NULL
);
ALTER TABLE ONLY public.audit_checkpoints_20261225 ALTER COLUMN recorded_at SET (pg_attver=30074584);
ALTER TABLE ONLY public.audit_checkpoints_20261225 ALTER COLUMN statement SET (pg_attver=30074584);
ALTER TABLE ONLY public.audit_checkpoints_20261225 ALTER COLUMN fingerprints SET (pg_attver=30074584);
CREATE TABLE public.audit_events (
    recorded_at timestamp with time zone NOT NULL,
    "time" timestamp(3) with time zone NOT NULL,
    "position" bigint NOT NULL,
    chain smallint NOT NULL,
    type text NOT NULL,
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
    hash bytea NOT NULL
)
PARTITION BY RANGE (recorded_at);
ALTER TABLE ONLY public.audit_events ALTER COLUMN recorded_at SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN "time" SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN "position" SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN chain SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN type SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN server SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN subject SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN username SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN actor SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN client SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN method SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN tool SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN decision SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN reason SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN rule SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN policy SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN policy_version SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN request_id SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN token_id SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN pod SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN activity SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN details SET (pg_attver=29459648);
ALTER TABLE ONLY public.audit_events ALTER COLUMN hash SET (pg_attver=29459648);
CREATE TABLE public.audit_events_20261224 (
    recorded_at timestamp with time zone CONSTRAINT audit_events_recorded_at_not_null NOT NULL,
    "time" timestamp(3) with time zone CONSTRAINT audit_events_time_not_null NOT NULL,
    "position" bigint CONSTRAINT audit_events_position_not_null NOT NULL,
    chain smallint CONSTRAINT audit_events_chain_not_null NOT NULL,
    type text CONSTRAINT audit_events_type_not_null NOT NULL,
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
    hash bytea CONSTRAINT audit_events_hash_not_null NOT NULL
);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN recorded_at SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN "time" SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN "position" SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN chain SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN type SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN server SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN subject SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN username SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN actor SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN client SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN method SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN tool SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN decision SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN reason SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN rule SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN policy SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN policy_version SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN request_id SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN token_id SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN pod SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN activity SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN details SET (pg_attver=29879432);
ALTER TABLE ONLY public.audit_events_20261224 ALTER COLUMN hash SET (pg_attver=29879432);
CREATE TABLE public.audit_events_20261225 (
    recorded_at timestamp with time zone CONSTRAINT audit_events_recorded_at_not_null NOT NULL,
    "time" timestamp(3) with time zone CONSTRAINT audit_events_time_not_null NOT NULL,
    "position" bigint CONSTRAINT audit_events_position_not_null NOT NULL,
    chain smallint CONSTRAINT audit_events_chain_not_null NOT NULL,
    type text CONSTRAINT audit_events_type_not_null NOT NULL,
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
    hash bytea CONSTRAINT audit_events_hash_not_null NOT NULL
);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN recorded_at SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN "time" SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN "position" SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN chain SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN type SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN server SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN subject SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN username SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN actor SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN client SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN method SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN tool SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN decision SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN reason SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN rule SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN policy SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN policy_version SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN request_id SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN token_id SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN pod SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN activity SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN details SET (pg_attver=29992584);
ALTER TABLE ONLY public.audit_events_20261225 ALTER COLUMN hash SET (pg_attver=29992584);
CREATE TABLE public.audit_keys (
    id text NOT NULL,
    sealed_key bytea NOT NULL
);
ALTER TABLE ONLY public.audit_keys ALTER COLUMN id SET (pg_attver=29585800);
ALTER TABLE ONLY public.audit_keys ALTER COLUMN sealed_key SET (pg_attver=29585800);
CREATE TABLE public.audit_outbox (
    id bigint NOT NULL,
    "time" timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    event json NOT NULL
);
ALTER TABLE ONLY public.audit_outbox ALTER COLUMN id SET (pg_attver=29569248);
ALTER TABLE ONLY public.audit_outbox ALTER COLUMN "time" SET (pg_attver=29569248);
ALTER TABLE ONLY public.audit_outbox ALTER COLUMN event SET (pg_attver=29569248);
ALTER TABLE public.audit_outbox ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.audit_outbox_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.audit_streams (
    id text NOT NULL,
    batch bigint NOT NULL,
    seen_at timestamp with time zone DEFAULT now() NOT NULL
)
WITH (fillfactor='50');
ALTER TABLE ONLY public.audit_streams ALTER COLUMN id SET (pg_attver=29549264);
ALTER TABLE ONLY public.audit_streams ALTER COLUMN batch SET (pg_attver=29549264);
ALTER TABLE ONLY public.audit_streams ALTER COLUMN seen_at SET (pg_attver=29549264);
CREATE TABLE public.authorizations (
    id text NOT NULL,
    "position" bigint NOT NULL,
    browser_hash text,
    request json NOT NULL,
    subject text,
    ticket_hash text,
    decision json,
    expires_at timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.authorizations ALTER COLUMN id SET (pg_attver=29254776);
ALTER TABLE ONLY public.authorizations ALTER COLUMN "position" SET (pg_attver=29254776);
ALTER TABLE ONLY public.authorizations ALTER COLUMN browser_hash SET (pg_attver=29254776);
ALTER TABLE ONLY public.authorizations ALTER COLUMN request SET (pg_attver=29254776);
ALTER TABLE ONLY public.authorizations ALTER COLUMN subject SET (pg_attver=29254776);
ALTER TABLE ONLY public.authorizations ALTER COLUMN ticket_hash SET (pg_attver=29254776);
ALTER TABLE ONLY public.authorizations ALTER COLUMN decision SET (pg_attver=29254776);
ALTER TABLE ONLY public.authorizations ALTER COLUMN expires_at SET (pg_attver=29254776);
ALTER TABLE public.authorizations ALTER COLUMN "position" ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.authorizations_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.caller_days (
    caller text NOT NULL,
    day timestamp with time zone NOT NULL,
    peak integer NOT NULL,
    hours integer NOT NULL
)
WITH (fillfactor='70');
ALTER TABLE ONLY public.caller_days ALTER COLUMN caller SET (pg_attver=29658224);
ALTER TABLE ONLY public.caller_days ALTER COLUMN day SET (pg_attver=29658224);
ALTER TABLE ONLY public.caller_days ALTER COLUMN peak SET (pg_attver=29658224);
ALTER TABLE ONLY public.caller_days ALTER COLUMN hours SET (pg_attver=29658224);
CREATE TABLE public.caller_slots (
    caller text NOT NULL,
    slot timestamp with time zone NOT NULL,
    calls integer NOT NULL,
    attempts integer NOT NULL,
    failures integer NOT NULL,
    username text,
    client text,
    server text,
    reason text,
    touched_at timestamp with time zone DEFAULT now() NOT NULL
)
WITH (fillfactor='70');
ALTER TABLE ONLY public.caller_slots ALTER COLUMN caller SET (pg_attver=29636096);
ALTER TABLE ONLY public.caller_slots ALTER COLUMN slot SET (pg_attver=29636096);
ALTER TABLE ONLY public.caller_slots ALTER COLUMN calls SET (pg_attver=29636096);
ALTER TABLE ONLY public.caller_slots ALTER COLUMN attempts SET (pg_attver=29636096);
ALTER TABLE ONLY public.caller_slots ALTER COLUMN failures SET (pg_attver=29636096);
ALTER TABLE ONLY public.caller_slots ALTER COLUMN username SET (pg_attver=29636096);
ALTER TABLE ONLY public.caller_slots ALTER COLUMN client SET (pg_attver=29636096);
ALTER TABLE ONLY public.caller_slots ALTER COLUMN server SET (pg_attver=29636096);
ALTER TABLE ONLY public.caller_slots ALTER COLUMN reason SET (pg_attver=29636096);
ALTER TABLE ONLY public.caller_slots ALTER COLUMN touched_at SET (pg_attver=29636096);
CREATE TABLE public.clients (
    ref text NOT NULL,
    uid text NOT NULL,
    claimed_at timestamp with time zone NOT NULL,
    client_id text NOT NULL,
    epoch bigint NOT NULL,
    grant_types text[] NOT NULL,
    ceiling text[],
    secrets jsonb NOT NULL,
    profile json DEFAULT '{}'::json NOT NULL
);
ALTER TABLE ONLY public.clients ALTER COLUMN ref SET (pg_attver=29056280);
ALTER TABLE ONLY public.clients ALTER COLUMN uid SET (pg_attver=29056280);
ALTER TABLE ONLY public.clients ALTER COLUMN claimed_at SET (pg_attver=29056280);
ALTER TABLE ONLY public.clients ALTER COLUMN client_id SET (pg_attver=29056280);
ALTER TABLE ONLY public.clients ALTER COLUMN epoch SET (pg_attver=29056280);
ALTER TABLE ONLY public.clients ALTER COLUMN grant_types SET (pg_attver=29056280);
ALTER TABLE ONLY public.clients ALTER COLUMN ceiling SET (pg_attver=29056280);
ALTER TABLE ONLY public.clients ALTER COLUMN secrets SET (pg_attver=29056280);
ALTER TABLE ONLY public.clients ALTER COLUMN profile SET (pg_attver=29146168);
CREATE TABLE public.connectors (
    server_ref text NOT NULL,
    pods text[] NOT NULL,
    stamp text,
    sealed_client bytea
);
ALTER TABLE ONLY public.connectors ALTER COLUMN server_ref SET (pg_attver=29750144);
ALTER TABLE ONLY public.connectors ALTER COLUMN pods SET (pg_attver=29750144);
ALTER TABLE ONLY public.connectors ALTER COLUMN stamp SET (pg_attver=29750144);
ALTER TABLE ONLY public.connectors ALTER COLUMN sealed_client SET (pg_attver=29750144);
CREATE TABLE public.device_codes (
    hash text NOT NULL,
    "position" bigint NOT NULL,
    user_code_hash text NOT NULL,
    request json NOT NULL,
    polled_at timestamp with time zone,
    is_denied boolean DEFAULT false NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.device_codes ALTER COLUMN hash SET (pg_attver=29397136);
ALTER TABLE ONLY public.device_codes ALTER COLUMN "position" SET (pg_attver=29397136);
ALTER TABLE ONLY public.device_codes ALTER COLUMN user_code_hash SET (pg_attver=29397136);
ALTER TABLE ONLY public.device_codes ALTER COLUMN request SET (pg_attver=29397136);
ALTER TABLE ONLY public.device_codes ALTER COLUMN polled_at SET (pg_attver=29397136);
ALTER TABLE ONLY public.device_codes ALTER COLUMN is_denied SET (pg_attver=29397136);
ALTER TABLE ONLY public.device_codes ALTER COLUMN expires_at SET (pg_attver=29397136);
ALTER TABLE public.device_codes ALTER COLUMN "position" ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.device_codes_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.grants (
    id uuid NOT NULL,
    "position" bigint NOT NULL,
    subject text NOT NULL,
    client_id text NOT NULL,
    client_uid text,
    client_name text NOT NULL,
    audience text NOT NULL,
    scopes text[] NOT NULL,
    redirect_uri text NOT NULL,
    code_hash text,
    code_challenge text NOT NULL,
    refresh_hash text,
    refresh_generation integer DEFAULT 0 NOT NULL,
    refresh_retirements timestamp with time zone[] DEFAULT '{}'::timestamp with time zone[] NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    last_used_at timestamp with time zone,
    expires_at timestamp with time zone NOT NULL,
    revoked_at timestamp with time zone,
    revoked_reason text,
    kind text DEFAULT 'consent'::text NOT NULL,
    username text,
    actor text,
    key_thumbprint text,
    ancestors uuid[] DEFAULT '{}'::uuid[] NOT NULL,
    parent_jti text,
    withheld text[] DEFAULT '{}'::text[] NOT NULL
);
ALTER TABLE ONLY public.grants ALTER COLUMN id SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN "position" SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN subject SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN client_id SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN client_uid SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN client_name SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN audience SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN scopes SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN redirect_uri SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN code_hash SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN code_challenge SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN refresh_hash SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN refresh_generation SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN refresh_retirements SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN created_at SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN last_used_at SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN expires_at SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN revoked_at SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN revoked_reason SET (pg_attver=29283368);
ALTER TABLE ONLY public.grants ALTER COLUMN kind SET (pg_attver=29371376);
ALTER TABLE ONLY public.grants ALTER COLUMN username SET (pg_attver=29373880);
ALTER TABLE ONLY public.grants ALTER COLUMN actor SET (pg_attver=29374312);
ALTER TABLE ONLY public.grants ALTER COLUMN key_thumbprint SET (pg_attver=29374744);
ALTER TABLE ONLY public.grants ALTER COLUMN ancestors SET (pg_attver=29375184);
ALTER TABLE ONLY public.grants ALTER COLUMN parent_jti SET (pg_attver=29377312);
ALTER TABLE ONLY public.grants ALTER COLUMN withheld SET (pg_attver=29377744);
ALTER TABLE public.grants ALTER COLUMN "position" ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.grants_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.jobs (
    name text NOT NULL,
    state text
)
WITH (fillfactor='20');
ALTER TABLE ONLY public.jobs ALTER COLUMN name SET (pg_attver=29604040);
ALTER TABLE ONLY public.jobs ALTER COLUMN state SET (pg_attver=29604040);
CREATE TABLE public.known_names (
    kind text NOT NULL,
    name text NOT NULL,
    value text NOT NULL,
    day timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.known_names ALTER COLUMN kind SET (pg_attver=29675280);
ALTER TABLE ONLY public.known_names ALTER COLUMN name SET (pg_attver=29675280);
ALTER TABLE ONLY public.known_names ALTER COLUMN value SET (pg_attver=29675280);
ALTER TABLE ONLY public.known_names ALTER COLUMN day SET (pg_attver=29675280);
CREATE TABLE public.kysely_migration (
    name character varying(255) NOT NULL,
    "timestamp" character varying(255) NOT NULL
);
ALTER TABLE ONLY public.kysely_migration ALTER COLUMN name SET (pg_attver=29002504);
ALTER TABLE ONLY public.kysely_migration ALTER COLUMN "timestamp" SET (pg_attver=29002504);
CREATE TABLE public.kysely_migration_lock (
    id character varying(255) NOT NULL,
    is_locked integer DEFAULT 0 NOT NULL
);
ALTER TABLE ONLY public.kysely_migration_lock ALTER COLUMN id SET (pg_attver=29017024);
ALTER TABLE ONLY public.kysely_migration_lock ALTER COLUMN is_locked SET (pg_attver=29017024);
CREATE TABLE public.outside_clients (
    client_id text NOT NULL,
    "position" bigint NOT NULL,
    metadata json NOT NULL,
    secret_hash text,
    management_hash text,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    is_used boolean DEFAULT false NOT NULL,
    fetched_at timestamp with time zone,
    fresh_until timestamp with time zone
);
ALTER TABLE ONLY public.outside_clients ALTER COLUMN client_id SET (pg_attver=29154928);
ALTER TABLE ONLY public.outside_clients ALTER COLUMN "position" SET (pg_attver=29154928);
ALTER TABLE ONLY public.outside_clients ALTER COLUMN metadata SET (pg_attver=29154928);
ALTER TABLE ONLY public.outside_clients ALTER COLUMN secret_hash SET (pg_attver=29154928);
ALTER TABLE ONLY public.outside_clients ALTER COLUMN management_hash SET (pg_attver=29154928);
ALTER TABLE ONLY public.outside_clients ALTER COLUMN created_at SET (pg_attver=29154928);
ALTER TABLE ONLY public.outside_clients ALTER COLUMN is_used SET (pg_attver=29154928);
ALTER TABLE ONLY public.outside_clients ALTER COLUMN fetched_at SET (pg_attver=29154928);
ALTER TABLE ONLY public.outside_clients ALTER COLUMN fresh_until SET (pg_attver=29154928);
ALTER TABLE public.outside_clients ALTER COLUMN "position" ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.outside_clients_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.people (
    subject text NOT NULL,
    provider text NOT NULL,
    issuer text NOT NULL,
    username text,
    display_name text NOT NULL,
    groups text[] NOT NULL,
    sealed_credential bytea,
    confirmed_at timestamp with time zone NOT NULL,
    lease text,
    leased_until timestamp with time zone,
    cut_off_at timestamp with time zone
);
ALTER TABLE ONLY public.people ALTER COLUMN subject SET (pg_attver=29177800);
ALTER TABLE ONLY public.people ALTER COLUMN provider SET (pg_attver=29177800);
ALTER TABLE ONLY public.people ALTER COLUMN issuer SET (pg_attver=29177800);
ALTER TABLE ONLY public.people ALTER COLUMN username SET (pg_attver=29177800);
ALTER TABLE ONLY public.people ALTER COLUMN display_name SET (pg_attver=29177800);
ALTER TABLE ONLY public.people ALTER COLUMN groups SET (pg_attver=29177800);
ALTER TABLE ONLY public.people ALTER COLUMN sealed_credential SET (pg_attver=29177800);
ALTER TABLE ONLY public.people ALTER COLUMN confirmed_at SET (pg_attver=29177800);
ALTER TABLE ONLY public.people ALTER COLUMN lease SET (pg_attver=29177800);
ALTER TABLE ONLY public.people ALTER COLUMN leased_until SET (pg_attver=29177800);
ALTER TABLE ONLY public.people ALTER COLUMN cut_off_at SET (pg_attver=29388632);
CREATE TABLE public.revocations (
    id text NOT NULL COLLATE pg_catalog."C",
    audience text,
    expires_at timestamp with time zone NOT NULL,
    transaction_id xid8 DEFAULT pg_current_xact_id() NOT NULL
);
ALTER TABLE ONLY public.revocations ALTER COLUMN id SET (pg_attver=29096872);
ALTER TABLE ONLY public.revocations ALTER COLUMN audience SET (pg_attver=29096872);
ALTER TABLE ONLY public.revocations ALTER COLUMN expires_at SET (pg_attver=29096872);
ALTER TABLE ONLY public.revocations ALTER COLUMN transaction_id SET (pg_attver=29096872);
CREATE TABLE public.servers (
    ref text NOT NULL,
    namespace text NOT NULL,
    uid text NOT NULL,
    claimed_at timestamp with time zone NOT NULL,
    audience text NOT NULL,
    token_lifetime_seconds integer NOT NULL,
    version text NOT NULL,
    document json NOT NULL,
    sources jsonb NOT NULL,
    subjects text[] NOT NULL,
    profile json DEFAULT '{}'::json NOT NULL
);
ALTER TABLE ONLY public.servers ALTER COLUMN ref SET (pg_attver=29026808);
ALTER TABLE ONLY public.servers ALTER COLUMN namespace SET (pg_attver=29026808);
ALTER TABLE ONLY public.servers ALTER COLUMN uid SET (pg_attver=29026808);
ALTER TABLE ONLY public.servers ALTER COLUMN claimed_at SET (pg_attver=29026808);
ALTER TABLE ONLY public.servers ALTER COLUMN audience SET (pg_attver=29026808);
ALTER TABLE ONLY public.servers ALTER COLUMN token_lifetime_seconds SET (pg_attver=29026808);
ALTER TABLE ONLY public.servers ALTER COLUMN version SET (pg_attver=29026808);
ALTER TABLE ONLY public.servers ALTER COLUMN document SET (pg_attver=29026808);
ALTER TABLE ONLY public.servers ALTER COLUMN sources SET (pg_attver=29026808);
ALTER TABLE ONLY public.servers ALTER COLUMN subjects SET (pg_attver=29026808);
ALTER TABLE ONLY public.servers ALTER COLUMN profile SET (pg_attver=29143680);
CREATE TABLE public.sessions (
    hash text NOT NULL,
    subject text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.sessions ALTER COLUMN hash SET (pg_attver=29200328);
ALTER TABLE ONLY public.sessions ALTER COLUMN subject SET (pg_attver=29200328);
ALTER TABLE ONLY public.sessions ALTER COLUMN expires_at SET (pg_attver=29200328);
CREATE TABLE public.sidecar_reports (
    server_ref text NOT NULL,
    pod_uid text NOT NULL,
    policy_version text NOT NULL,
    binding text,
    reported_at timestamp with time zone DEFAULT now() NOT NULL,
    reads_opaque_tokens boolean DEFAULT false NOT NULL,
    changed_tools text,
    pod_name text
);
ALTER TABLE ONLY public.sidecar_reports ALTER COLUMN server_ref SET (pg_attver=29117304);
ALTER TABLE ONLY public.sidecar_reports ALTER COLUMN pod_uid SET (pg_attver=29117304);
ALTER TABLE ONLY public.sidecar_reports ALTER COLUMN policy_version SET (pg_attver=29117304);
ALTER TABLE ONLY public.sidecar_reports ALTER COLUMN binding SET (pg_attver=29117304);
ALTER TABLE ONLY public.sidecar_reports ALTER COLUMN reported_at SET (pg_attver=29117304);
ALTER TABLE ONLY public.sidecar_reports ALTER COLUMN reads_opaque_tokens SET (pg_attver=29389472);
ALTER TABLE ONLY public.sidecar_reports ALTER COLUMN changed_tools SET (pg_attver=29423920);
ALTER TABLE ONLY public.sidecar_reports ALTER COLUMN pod_name SET (pg_attver=29743728);
CREATE TABLE public.sign_in_attempts (
    state_hash text NOT NULL,
    "position" bigint NOT NULL,
    browser_hash text NOT NULL,
    provider text NOT NULL,
    next text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.sign_in_attempts ALTER COLUMN state_hash SET (pg_attver=29227176);
ALTER TABLE ONLY public.sign_in_attempts ALTER COLUMN "position" SET (pg_attver=29227176);
ALTER TABLE ONLY public.sign_in_attempts ALTER COLUMN browser_hash SET (pg_attver=29227176);
ALTER TABLE ONLY public.sign_in_attempts ALTER COLUMN provider SET (pg_attver=29227176);
ALTER TABLE ONLY public.sign_in_attempts ALTER COLUMN next SET (pg_attver=29227176);
ALTER TABLE ONLY public.sign_in_attempts ALTER COLUMN expires_at SET (pg_attver=29227176);
ALTER TABLE public.sign_in_attempts ALTER COLUMN "position" ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.sign_in_attempts_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.signing_keys (
    kid text NOT NULL,
    algorithm text NOT NULL,
    public_key jsonb NOT NULL,
    sealed_private_key bytea NOT NULL,
    signs_from timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.signing_keys ALTER COLUMN kid SET (pg_attver=29079120);
ALTER TABLE ONLY public.signing_keys ALTER COLUMN algorithm SET (pg_attver=29079120);
ALTER TABLE ONLY public.signing_keys ALTER COLUMN public_key SET (pg_attver=29079120);
ALTER TABLE ONLY public.signing_keys ALTER COLUMN sealed_private_key SET (pg_attver=29079120);
ALTER TABLE ONLY public.signing_keys ALTER COLUMN signs_from SET (pg_attver=29079120);
CREATE TABLE public.traffic (
    hour timestamp with time zone NOT NULL,
    server text NOT NULL,
    reason text NOT NULL,
    calls bigint NOT NULL
)
WITH (fillfactor='50');
ALTER TABLE ONLY public.traffic ALTER COLUMN hour SET (pg_attver=29618520);
ALTER TABLE ONLY public.traffic ALTER COLUMN server SET (pg_attver=29618520);
ALTER TABLE ONLY public.traffic ALTER COLUMN reason SET (pg_attver=29618520);
ALTER TABLE ONLY public.traffic ALTER COLUMN calls SET (pg_attver=29618520);
CREATE TABLE public.webhook_deliveries (
    id text NOT NULL,
    "position" bigint NOT NULL,
    webhook text NOT NULL,
    type text NOT NULL,
    events integer NOT NULL,
    body text NOT NULL,
    state text DEFAULT 'pending'::text NOT NULL,
    tries integer DEFAULT 0 NOT NULL,
    attempts jsonb DEFAULT '[]'::jsonb NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    due_at timestamp with time zone DEFAULT now() NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.webhook_deliveries ALTER COLUMN id SET (pg_attver=29700152);
ALTER TABLE ONLY public.webhook_deliveries ALTER COLUMN "position" SET (pg_attver=29700152);
ALTER TABLE ONLY public.webhook_deliveries ALTER COLUMN webhook SET (pg_attver=29700152);
ALTER TABLE ONLY public.webhook_deliveries ALTER COLUMN type SET (pg_attver=29700152);
ALTER TABLE ONLY public.webhook_deliveries ALTER COLUMN events SET (pg_attver=29700152);
ALTER TABLE ONLY public.webhook_deliveries ALTER COLUMN body SET (pg_attver=29700152);
ALTER TABLE ONLY public.webhook_deliveries ALTER COLUMN state SET (pg_attver=29700152);
ALTER TABLE ONLY public.webhook_deliveries ALTER COLUMN tries SET (pg_attver=29700152);
ALTER TABLE ONLY public.webhook_deliveries ALTER COLUMN attempts SET (pg_attver=29700152);
ALTER TABLE ONLY public.webhook_deliveries ALTER COLUMN created_at SET (pg_attver=29700152);
ALTER TABLE ONLY public.webhook_deliveries ALTER COLUMN due_at SET (pg_attver=29700152);
ALTER TABLE ONLY public.webhook_deliveries ALTER COLUMN expires_at SET (pg_attver=29700152);
ALTER TABLE public.webhook_deliveries ALTER COLUMN "position" ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.webhook_deliveries_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
ALTER TABLE ONLY public.audit_checkpoints ATTACH PARTITION public.audit_checkpoints_20261224 FOR VALUES FROM ('2026-12-24 00:00:00+00') TO ('2026-12-25 00:00:00+00');
ALTER TABLE ONLY public.audit_checkpoints ATTACH PARTITION public.audit_checkpoints_20261225 FOR VALUES FROM ('2026-12-25 00:00:00+00') TO ('2026-12-26 00:00:00+00');
ALTER TABLE ONLY public.audit_events ATTACH PARTITION public.audit_events_20261224 FOR VALUES FROM ('2026-12-24 00:00:00+00') TO ('2026-12-25 00:00:00+00');
ALTER TABLE ONLY public.audit_events ATTACH PARTITION public.audit_events_20261225 FOR VALUES FROM ('2026-12-25 00:00:00+00') TO ('2026-12-26 00:00:00+00');
INSERT INTO public.access_tokens VALUES ('f9a6e067-a77c-4edc-ae8e-274621599d5a', 'e434a1f8-2da9-4a9e-a7e2-cbf8fd4d995f', '2026-12-24 14:33:56+00', NULL, '{"claims":{"iss":"http://127.0.0.1:23000","aud":"https://tickets.example/mcp","sub":"user:local:lee","jti":"f9a6e067-a77c-4edc-ae8e-274621599d5a","iat":1798121936,"exp":1798122836,"scope":"tickets:read tickets:write","client_id":"mcp_client.d42e9147312d8bd4c00d8e7235a40e45","client_epoch":0,"username":"lee","groups":["support"]},"kid":"JrmV1fd_P6rHOqOhKzfaMkA3LG8WzgtXruuGwPr11VI"}');
INSERT INTO public.access_tokens VALUES ('9d02dcfe-235c-4b57-960c-c65a86d0869f', '0e2e13b0-995d-4bf0-bafc-a4ad9967b148', '2026-12-24 14:33:56+00', NULL, '{"claims":{"iss":"http://127.0.0.1:23000","aud":"https://tickets.example/mcp","sub":"user:acme:person1","jti":"9d02dcfe-235c-4b57-960c-c65a86d0869f","iat":1798121936,"exp":1798122836,"scope":"tickets:read tickets:write","client_id":"mcp_client.58019475d7fb6bba980d73ea239bff97","client_epoch":0,"username":"person1@example.com","groups":["support"]},"kid":"JrmV1fd_P6rHOqOhKzfaMkA3LG8WzgtXruuGwPr11VI"}');
INSERT INTO public.access_tokens VALUES ('9892fd7b-8e2a-4b1c-a5b6-35f03c9cbd7f', 'a0c80466-d268-4454-8257-635595cb7bdf', '2026-12-24 14:33:56+00', NULL, '{"claims":{"iss":"http://127.0.0.1:23000","aud":"https://tickets.example/mcp","sub":"user:acme:person2","jti":"9892fd7b-8e2a-4b1c-a5b6-35f03c9cbd7f","iat":1798121936,"exp":1798122836,"scope":"tickets:read tickets:write","client_id":"mcp_client.d42e9147312d8bd4c00d8e7235a40e45","client_epoch":0,"username":"person2@example.com","groups":["support"]},"kid":"JrmV1fd_P6rHOqOhKzfaMkA3LG8WzgtXruuGwPr11VI"}');
INSERT INTO public.accounts OVERRIDING SYSTEM VALUE VALUES ('acct_cc13a72600e185e13fbe', 1, 'support/tickets', 'uid-tickets wMG68vplNyyDvFeBox0-4LzrN-eRcxfzOpKCX-U2cYk', 'user:local:lee', 'Support tickets', NULL, true, 'live', 'df21a498-5b4d-4718-a7c8-9a13ee5b969d', '\x01551712853787ab0d9fa581e7720833f7cb31161f55f30c0095e5d1b2851f913b099553fc53afd524652a90b1d8e60c54dd2ebf7657556f10d1c5669cea5842372dfa1067e5186f21e99963c5d3bc801dcd8d688a0f00aa8d15739cfc1d6a383ea76dd9e413e822818ceebf7eada8095ef54dd1ab99c25a82b416ad3d1fe47bb63e4788f6f1e4f7dbd5e015e79f46c0fb081ebe7ed3', '2026-12-24 14:18:56.180603+00', NULL, NULL, NULL, '2026-12-24 14:18:56.180603+00', '2026-12-24 14:18:56.180603+00');
INSERT INTO public.approvals VALUES ('rCD4Xl38XTdxhBhUtCgqvr-50i9610EVXCnF5MfFyts', 'support/tickets', 'user:local:lee', 'b2BQigPupKTaQy-YDbCnf5B1PHjyt5NGoaB8rDud_j0', '\x013fb40d0206068e8ba222b3b66df5a019df6ee5408c9942ee76f6bd5b2c79518d322193c83f6c4e29e15771e59d4f829c9a5f1ff2242990d6e4e5635208b61153ab5091bd31786824822a9ff059f90b458773dade3525cb2c9075e9da842eccc30451e911c84e84ff6766e11dec2e322b803ef25474c9706b7a40fa354e857f7d2fa025f9e74051d6effc2fa6940118d11fcb1bd861af05af85974340961f5fe220c8677fc4ade5c3691c2f35c8e3e25f8af9346a36936f0e874407da7be6b323f088b104e6eaf58551451c43aa160c8d1363b18423ae0859269178ae7a1f8b12d20870f327a4e7062554b084755fddefe49ea572a526f77734d937a876b9c3527c197da9f2c675492778ce411c6ab04bcdeee0fe2fd9282a8c32d2ed54ee5924ed61e4', '{subject:user:local:lee}', '[]', 'pending', '2026-12-24 14:18:56.655739+00', '2026-12-24 15:18:56.655739+00');
INSERT INTO public.audit_chains VALUES (5, 'swc1.f.10.10.1798121935717069.1798121936500005.R3WBISRdlSzbUdj1SprmJMpZfzBFBC9HnXgau9QhhjE.8VbkQiaplI1XnP9Sx51rJXBTqnc9eOvTzXmRIA_tYWw.JyWcLljPfBu5e5Z9qMLNrVx1rXyFqTibVqSnjs0G2qs.0878d3c3.gwXYx_wuddF4THqZ65WvwQb8q-qPCXg3Oy0f9gy5rYPg1F81bcykndkBzrwWURSFpm4gggyB_rmLDrZDp3OXAg');
INSERT INTO public.audit_chains VALUES (6, 'swc1.g.2.2.1798121936107006.1798121936562006.P_zrmnXkbgxXwsfzLsmOjSUKZdYeqTdBSRouPopBweA.OuCuk6pNfY_Q-rndWP2Idyn6n9EoGFzHimjCejB5tdQ.xGlHLJZ3c4fGHeN6jq7RxOcxvNnB42gOi1XIr5QT57A.0878d3c3.VNMgaxOzMdiqqRETf61Pw0LHXBqGeJEQewas8r3QZWd-2lk_VXXQx07uL2tMt-7A0P3tEij_DcKebC-m6VXgCA');
INSERT INTO public.audit_chains VALUES (7, 'swc1.h.2.3.1798121936241007.1798121936722015.dTvZh7gWmdN2xnJTO4za1_5XvfePU1FXPaQyrIFBn2I.dImp9FrGNJ2UVirGJsSBtxtr9h3qVimKVxXP2W-WRvM.40ATqiX7ufA4vAYUmc8lS3A37rm4UjeNrLZQGPinkk0.0878d3c3.Cte22YYGty4GcYMLs_ursh4JdwQHbHGnERSokoh-A2UpGy0Xy_hixc6sFeDw8NcDvcBrKWX0yjzwdBU3qKyyDA');
INSERT INTO public.audit_chains VALUES (0, 'swc1.a.2.2.1798121936272000.1798121936774000.vcRY4Cntw-bCjSbQjxPAWaJAqTU-Z1FjFV45QD0P_8c.HT-uN_pIftWYYaqi41SUamlS4kZmLifrrQucHxepick.YEAV78WJwk1u0ObG6jB2LZv3HpNrv3sGTbvD5OXHoRo.0878d3c3.ReXace9cDZKPbohBkpdGzU2WTW0nbyqSsu7I4Z-7rYfz7-phKC52Au7iJ0jNR1IjmGV3g-e9q7vuxrWO1gH8DQ');
INSERT INTO public.audit_chains VALUES (1, 'swc1.b.2.2.1798121936285001.1798121936805001.kJzrf14rYMWGqF4Vw97SYyoemo2fqD3I7P-07ZXz8nU.9N_Hi9pylBBnvp_d0qCigoGniIOmhlvES_EC7BwHx3w.10Ww-u5Uq71Y62XfpsnmNS1kI9dqWUswkHDfP_x2R9M.0878d3c3.23Ch2P36zYIqV4NK_EfsrugSoLFu3rUPgW-MEqj6kxNTCgHM5VusgGC8EaV6iRdUL6nVY8OxMd-UqiNXdSS6Aw');
INSERT INTO public.audit_chains VALUES (2, 'swc1.c.2.4.1798121936382002.1798121936819018.uqPJnlP5cxX67Zyp5-ErKvYW9bY-arz3pEUaEBH6sqw.OfKBdnlpfGl7-i64aRNlIAHf9o3VX98Uz9-lqT8uIYE.nYpEcoBHCa6QoNsZxVzD7oxExaK5FJXDCMD32MqbgRk.0878d3c3.uFaYkhgSGqY8KUUTCtW7aQljjzSKVczVspGVO7GjHg5H-8ZddN1rPeTX0lnvHp_SkI6gXJKvH-Z6lTEe7WOvCQ');
INSERT INTO public.audit_chains VALUES (3, 'swc1.d.2.2.1798121936443003.1798121936896003.Ms8cIoWGCa6Mmez0pLgq7DH9cGq6TBb99vyNS1YiGds.e3pFijZ168hhw9rLLBtpsv-Ap0B8JWiBttu3IFZ6-Kk.q-tYTNDW2A1guEXgbk0Gg7ZEb7pUPEqsBU-nfPbZ1os.0878d3c3.21QTNsSASB-QbN34fVZAlWsDalhUJ8ZxjaN_ZoWtLswn8b2hdJqEM07k7sIFETHqx6cG8hzQHQ5Jfpaygc9BBg');
INSERT INTO public.audit_chains VALUES (4, 'swc1.e.2.2.1798121936493004.1798121937328004.Rli1T78awTP_kQNUuujBUP_5Lzn9er7GrThBrHDBd5E.TIRCzeQkgmiOlPmDmO84kb_SVGf7FcyQpQMhX0YOxr8.TMQmYcQP1_xdaso01kBYgWSfXVjUhnzBSKeRhrkwyzI.0878d3c3.ZA4GH-AnwnfXJ9u2TU-OgMIcZIsxbk_W3G5D3c8k_xwLZwsY1RlwjOdp57lvW0ZLj1uF1g1W_w9Ygja-OiA-Cg');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:55.717069+00', 'swc1.f.1.9.0.1798121935717069.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.R3WBISRdlSzbUdj1SprmJMpZfzBFBC9HnXgau9QhhjE.Mf2VSNyG6UzujxhqXGrQWdG8Nw1BMs_vOCZIyJeqRdQ.0878d3c3.HRD1yxnuZbo2-RpGbJxnYYKI3HosOTb4ih_SQ7uniMC2rGPp0GU63TPoilied4_9Dyz0CntxbpE9tPLLGjPWCg', '\xa235d5162d2f191a377f5d6d8ae0d1eb89556e6b95d05cbb0a7bd8d5d66c14c3fdcab2f38e8b6a6f17850cae152c9bee8c69288786ddd483620608ef83f0f29c3d573595c5f1d866');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:56.107006+00', 'swc1.g.1.1.0.1798121936107006.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.P_zrmnXkbgxXwsfzLsmOjSUKZdYeqTdBSRouPopBweA.rU2HGYLi6BGuplWKutWTyUmwtj9xuetLJUIPc3_GoP0.0878d3c3.K14lHODiZVwrIkaw-NIJVfKwoHeKATVNvJg9Z1yVzOB5qNytB2ZhBz3BRGVANTinjAH8mrIoqHLs1uguxPcDAg', '\xc5a2732b54b2971a');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:56.241007+00', 'swc1.h.1.1.0.1798121936241007.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.dTvZh7gWmdN2xnJTO4za1_5XvfePU1FXPaQyrIFBn2I.WlmWHHKOeGuvJe84Pnug3fszw1WDWVWqtHxICBZJ4o8.0878d3c3.e7hQr8xsZb3oKxlvISi4A6dfCGiw-toWdHVIM47e_8ZSZyIAb5O2p0-3jadiz3AgtEW3KFdnBMrK9yG30O2FBQ', '\x2ccbb0b8ff2b0fcd');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:56.272+00', 'swc1.a.1.1.0.1798121936272000.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.vcRY4Cntw-bCjSbQjxPAWaJAqTU-Z1FjFV45QD0P_8c.NQ1yPdB0QaJBn0lNfg8w7VDUfgpmfLMfcfBfzbmSmSA.0878d3c3.25e8QOH8pRDpFfEKSJfEfvZyDMGdDaVUcPfYt96QsqjLQZLFUIV-PQaOhkEgBcRtgzoVK-zY7MNA_P4xZ_bTCA', '\x53e9b359dc0fbbc7');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:56.285001+00', 'swc1.b.1.1.0.1798121936285001.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.kJzrf14rYMWGqF4Vw97SYyoemo2fqD3I7P-07ZXz8nU.WMogx6Obe4HH_BLT8YKhHc52DUlZbkaPSmE0_xeubZk.0878d3c3.tfxfg_AH96kl04HCRonUhH1OGRGMI_-aeM9yiIh9XiTnP1QrApdqifVp5-af-wnD8yu9xI2MehZtX95YJliODw', '\xfa309eee08f7a332');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:56.382002+00', 'swc1.c.1.1.0.1798121936382002.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.uqPJnlP5cxX67Zyp5-ErKvYW9bY-arz3pEUaEBH6sqw.OAQqSYZ0AhrtOlrftTQWXFpPRgrQvJF4yL1xnLX8DRA.0878d3c3.EbIjHIqe4cZs_TLjUoG-3SFvspAF-J2Xeh6AtjPz3Jt7INk4vOXGabD06XpvRe5TrLQ5HaAErkeZCZtngVquBQ', '\x117e4bf8a79aec35');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:56.443003+00', 'swc1.d.1.1.0.1798121936443003.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.Ms8cIoWGCa6Mmez0pLgq7DH9cGq6TBb99vyNS1YiGds.i7v5Q4JeTmqa74DOuFCMII0Z9Et7RqwgsijMOhb1L_4.0878d3c3.kIdgsRrozCoCAWatN4SNJCuemFVURiIW3TjJ2pecBs-r4AyX9BXtOcoW4QSzkmDjJDrIImC5KJ7H6BPragS4BA', '\x4690d9c141a9ff60');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:56.493004+00', 'swc1.e.1.1.0.1798121936493004.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.Rli1T78awTP_kQNUuujBUP_5Lzn9er7GrThBrHDBd5E.yr5sXD0FhHDk_iYYbRvOEjmr4YOWnmTh3cxSznV8Ieo.0878d3c3.O1nJn0sa8wEWlBkuVHY-30Gu2T2qMc-VFB4a9Dt9CAvzL7SlczSJwXAzx394IfQULYVu6Zrnp943BKTi5FA6DA', '\x6f772f5303a9a64f');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:56.500005+00', 'swc1.f.10.10.1798121935717069.1798121936500005.R3WBISRdlSzbUdj1SprmJMpZfzBFBC9HnXgau9QhhjE.8VbkQiaplI1XnP9Sx51rJXBTqnc9eOvTzXmRIA_tYWw.JyWcLljPfBu5e5Z9qMLNrVx1rXyFqTibVqSnjs0G2qs.0878d3c3.gwXYx_wuddF4THqZ65WvwQb8q-qPCXg3Oy0f9gy5rYPg1F81bcykndkBzrwWURSFpm4gggyB_rmLDrZDp3OXAg', '\x233929f75247b0a7');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:56.562006+00', 'swc1.g.2.2.1798121936107006.1798121936562006.P_zrmnXkbgxXwsfzLsmOjSUKZdYeqTdBSRouPopBweA.OuCuk6pNfY_Q-rndWP2Idyn6n9EoGFzHimjCejB5tdQ.xGlHLJZ3c4fGHeN6jq7RxOcxvNnB42gOi1XIr5QT57A.0878d3c3.VNMgaxOzMdiqqRETf61Pw0LHXBqGeJEQewas8r3QZWd-2lk_VXXQx07uL2tMt-7A0P3tEij_DcKebC-m6VXgCA', '\x1c5804bb7854d73c');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:56.722015+00', 'swc1.h.2.3.1798121936241007.1798121936722015.dTvZh7gWmdN2xnJTO4za1_5XvfePU1FXPaQyrIFBn2I.dImp9FrGNJ2UVirGJsSBtxtr9h3qVimKVxXP2W-WRvM.40ATqiX7ufA4vAYUmc8lS3A37rm4UjeNrLZQGPinkk0.0878d3c3.Cte22YYGty4GcYMLs_ursh4JdwQHbHGnERSokoh-A2UpGy0Xy_hixc6sFeDw8NcDvcBrKWX0yjzwdBU3qKyyDA', '\x5f8ead86397189ea309bcffd93303921');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:56.774+00', 'swc1.a.2.2.1798121936272000.1798121936774000.vcRY4Cntw-bCjSbQjxPAWaJAqTU-Z1FjFV45QD0P_8c.HT-uN_pIftWYYaqi41SUamlS4kZmLifrrQucHxepick.YEAV78WJwk1u0ObG6jB2LZv3HpNrv3sGTbvD5OXHoRo.0878d3c3.ReXace9cDZKPbohBkpdGzU2WTW0nbyqSsu7I4Z-7rYfz7-phKC52Au7iJ0jNR1IjmGV3g-e9q7vuxrWO1gH8DQ', '\x7bdfc19e193fb634');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:56.805001+00', 'swc1.b.2.2.1798121936285001.1798121936805001.kJzrf14rYMWGqF4Vw97SYyoemo2fqD3I7P-07ZXz8nU.9N_Hi9pylBBnvp_d0qCigoGniIOmhlvES_EC7BwHx3w.10Ww-u5Uq71Y62XfpsnmNS1kI9dqWUswkHDfP_x2R9M.0878d3c3.23Ch2P36zYIqV4NK_EfsrugSoLFu3rUPgW-MEqj6kxNTCgHM5VusgGC8EaV6iRdUL6nVY8OxMd-UqiNXdSS6Aw', '\x69d7c0e9d4a563f5');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:56.819018+00', 'swc1.c.2.4.1798121936382002.1798121936819018.uqPJnlP5cxX67Zyp5-ErKvYW9bY-arz3pEUaEBH6sqw.OfKBdnlpfGl7-i64aRNlIAHf9o3VX98Uz9-lqT8uIYE.nYpEcoBHCa6QoNsZxVzD7oxExaK5FJXDCMD32MqbgRk.0878d3c3.uFaYkhgSGqY8KUUTCtW7aQljjzSKVczVspGVO7GjHg5H-8ZddN1rPeTX0lnvHp_SkI6gXJKvH-Z6lTEe7WOvCQ', '\xdde59f816c490566ef8eb13493bf4ad4e953e5d9a699fdc4');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:56.896003+00', 'swc1.d.2.2.1798121936443003.1798121936896003.Ms8cIoWGCa6Mmez0pLgq7DH9cGq6TBb99vyNS1YiGds.e3pFijZ168hhw9rLLBtpsv-Ap0B8JWiBttu3IFZ6-Kk.q-tYTNDW2A1guEXgbk0Gg7ZEb7pUPEqsBU-nfPbZ1os.0878d3c3.21QTNsSASB-QbN34fVZAlWsDalhUJ8ZxjaN_ZoWtLswn8b2hdJqEM07k7sIFETHqx6cG8hzQHQ5Jfpaygc9BBg', '\x4f6ee8b3795698e3');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 14:18:57.328004+00', 'swc1.e.2.2.1798121936493004.1798121937328004.Rli1T78awTP_kQNUuujBUP_5Lzn9er7GrThBrHDBd5E.TIRCzeQkgmiOlPmDmO84kb_SVGf7FcyQpQMhX0YOxr8.TMQmYcQP1_xdaso01kBYgWSfXVjUhnzBSKeRhrkwyzI.0878d3c3.ZA4GH-AnwnfXJ9u2TU-OgMIcZIsxbk_W3G5D3c8k_xwLZwsY1RlwjOdp57lvW0ZLj1uF1g1W_w9Ygja-OiA-Cg', '\xcf6a00a1938605cc');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:55.717005+00', '2026-12-24 14:18:55.232+00', 1, 5, 'server.registered', 'support/tickets', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '94a6ab9d449c3cf7', NULL, NULL, NULL, NULL, '{"uid":"uid-tickets","url":"http://127.0.0.1:23002/mcp","upstream":{"port":34169,"path":"/mcp","host":"127.0.0.1:34169"},"maxRequestBytes":4194304,"logLevel":"info","tokenLifetimeSeconds":900,"scopes":[{"name":"tickets:read","implies":[],"tools":["search_*","get_ticket"],"resources":["tickets://public/*"],"prompts":["summarise"]},{"name":"tickets:write","implies":["tickets:read"],"tools":["close_ticket"],"resources":[],"prompts":[]},{"name":"tickets:admin","implies":[],"tools":["purge"],"resources":["tickets://*"],"prompts":["audit"]}],"scopeDescriptions":[{"name":"tickets:read"},{"name":"tickets:write"},{"name":"tickets:admin"}]}', '\x60ffababe4a00b667894b397ed79db57b331e88e8f13dc29268355945e51208e');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:55.717013+00', '2026-12-24 14:18:55.232+00', 2, 5, 'policy.added', 'support/tickets', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'tickets', '94a6ab9d449c3cf7', NULL, NULL, NULL, NULL, '{"mode":"Enforce","grants":[{"scopes":["tickets:read"],"subjects":["client:support/reader"]},{"scopes":["tickets:write"],"subjects":["client:support/writer"]}],"rules":[]}', '\x0ba1b670bb19092ca0c012b1009f100b56c39c82820061ece35b0eb19efae38e');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:55.717021+00', '2026-12-24 14:18:55.253+00', 3, 5, 'client.registered', NULL, NULL, NULL, NULL, 'reader.support', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"resource":"support/reader","uid":"uid-reader","clientId":"reader.support","grantTypes":["client_credentials"]}', '\x6beeebc78cc6b0951f44dbc0984d89143ae64f491ed1e5212ced7b37c34f4ef8');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:55.717029+00', '2026-12-24 14:18:55.263+00', 4, 5, 'client.registered', NULL, NULL, NULL, NULL, 'writer.support', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"resource":"support/writer","uid":"uid-writer","clientId":"writer.support","grantTypes":["client_credentials"]}', '\x6345be51966dd0299288e88624f3f84ad7b118b067304d72b11ec91dc3c365c8');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:55.717037+00', '2026-12-24 14:18:55.28+00', 5, 5, 'server.changed', 'support/tickets', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'c2dbaf8280623015', NULL, NULL, NULL, NULL, '{"changed":["scopeDescriptions","displayName","contact"],"scopeDescriptions":[{"name":"tickets:read","description":"Read support tickets"},{"name":"tickets:write","description":"Change tickets","permits":["create and close tickets","issue refunds"]},{"name":"tickets:admin"}],"displayName":"Support tickets","contact":"support-leads@example.com"}', '\x53553106641fd4b23136693fee13bb5e976a9db047ba2aa760ba76d3b8e0e1e2');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:55.717045+00', '2026-12-24 14:18:55.281+00', 6, 5, 'policy.changed', 'support/tickets', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'tickets', 'c2dbaf8280623015', NULL, NULL, NULL, NULL, '{"mode":"Enforce","grants":[{"scopes":["tickets:read"],"subjects":["client:support/reader"]},{"scopes":["tickets:write"],"subjects":["client:support/writer"]},{"scopes":["tickets:read"],"subjects":["group:staff"]},{"scopes":["tickets:write"],"subjects":["group:support"]}],"rules":[]}', '\x764200634f951b22a7dad95b0c0393d101795586da645ac7ab6ccd62406511bf');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:55.717053+00', '2026-12-24 14:18:55.408+00', 7, 5, 'client.registered', NULL, NULL, NULL, NULL, 'platform.support', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"resource":"support/platform","uid":"uid-platform","clientId":"platform.support","grantTypes":["client_credentials"],"isTrusted":true}', '\xe34a1abdb67b8b7b693c52e6bd6f602be21997225c0ba34f566f79bbc4c748c9');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:55.717061+00', '2026-12-24 14:18:55.437+00', 8, 5, 'server.changed', 'support/tickets', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '1533bbb27c3beb52', NULL, NULL, NULL, NULL, '{"changed":["url","connector","provider"],"url":"https://tickets.example/mcp","connector":{"name":"Support tickets","header":"authorization","prefix":"Bearer ","argument":"account","isOptional":true,"digest":"wMG68vplNyyDvFeBox0-4LzrN-eRcxfzOpKCX-U2cYk"},"provider":{"apiKey":{}}}', '\xfcead69a7a5bf993b863edf0aced5231ac46553c1a5a6b4dc11db8a46561df95');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:55.717069+00', '2026-12-24 14:18:55.437+00', 9, 5, 'policy.changed', 'support/tickets', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'tickets', '1533bbb27c3beb52', NULL, NULL, NULL, NULL, '{"mode":"Enforce","grants":[{"scopes":["tickets:read"],"subjects":["client:support/reader"]},{"scopes":["tickets:write"],"subjects":["client:support/writer"]},{"scopes":["tickets:read"],"subjects":["group:staff"]},{"scopes":["tickets:write"],"subjects":["group:support"]},{"scopes":["tickets:read"],"subjects":["group:support"],"via":["client:support/platform"]}],"rules":[{"name":"ask","tools":["close_ticket"],"action":"RequireApproval"},{"name":"no-secrets","tools":["search_*"],"when":"args.text.contains(\"password\")","action":"Deny"}]}', '\x47758121245d952cdb51d8f54a9ae624ca597f3045042f479d781abbd4218631');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.107006+00', '2026-12-24 14:18:56.105+00', 1, 6, 'sign_in', NULL, 'user:local:lee', 'lee', NULL, NULL, 'local', NULL, 'allow', NULL, NULL, NULL, NULL, '7e22b356-58b0-4b09-af1c-4ff807826649', NULL, NULL, NULL, '{"groups":["support"],"address":"127.0.0.1"}', '\x3ffceb9a75e46e0c57c2c7f32ec98e8d250a65d61ea93741491a2e3e8a41c1e0');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.241007+00', '2026-12-24 14:18:56.186+00', 1, 7, 'account.linked', 'support/tickets', 'user:local:lee', 'lee', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'b4957386-9ebb-4ed6-922a-c0b863f79c4c', NULL, NULL, NULL, '{"account":"acct_cc13a72600e185e13fbe","label":"Support tickets"}', '\x753bd987b81699d376c672533b8cdad7fe57bdf78f5351573da432ac81419f62');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.272+00', '2026-12-24 14:18:56.271+00', 1, 0, 'token.issued', 'support/tickets', 'user:local:lee', 'lee', NULL, 'mcp_client.d42e9147312d8bd4c00d8e7235a40e45', 'authorization_code', NULL, 'allow', NULL, NULL, NULL, '1533bbb27c3beb52', '966072f4-83b9-47e1-9feb-963ce19b5d3e', 'f9a6e067-a77c-4edc-ae8e-274621599d5a', NULL, NULL, '{"scopes":["tickets:read","tickets:write"],"expiresAt":"2026-12-24T14:33:56.000Z","grant":"e434a1f8-2da9-4a9e-a7e2-cbf8fd4d995f","address":"127.0.0.1"}', '\xbdc458e029edc3e6c28d26d08f13c059a240a9353e675163155e39403d0fffc7');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.285001+00', '2026-12-24 14:18:56.24+00', 1, 1, 'consent', 'support/tickets', 'user:local:lee', 'lee', NULL, 'mcp_client.d42e9147312d8bd4c00d8e7235a40e45', 'authorization_code', NULL, 'allow', NULL, NULL, NULL, '1533bbb27c3beb52', 'e1141bb4-a73f-4084-a1aa-1291f355d371', NULL, NULL, NULL, '{"clientName":"Test app","scopes":["tickets:read","tickets:write"],"grant":"e434a1f8-2da9-4a9e-a7e2-cbf8fd4d995f"}', '\x909ceb7f5e2b60c586a85e15c3ded2632a1e9a8d9fa83dc8ecffb4ed95f3f275');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.382002+00', '2026-12-24 14:18:56.381+00', 1, 2, 'sign_in', NULL, 'user:acme:person1', 'person1@example.com', NULL, NULL, 'acme', NULL, 'allow', NULL, NULL, NULL, NULL, 'df6c9015-1306-4fef-9199-cc4b7271542a', NULL, NULL, NULL, '{"groups":["support"],"address":"127.0.0.1"}', '\xbaa3c99e53f97315faed9ca9e7e12b2af616f5b63e6abcf7a4451a1011fab2ac');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.443003+00', '2026-12-24 14:18:56.443+00', 1, 3, 'token.issued', 'support/tickets', 'user:acme:person1', 'person1@example.com', NULL, 'mcp_client.58019475d7fb6bba980d73ea239bff97', 'authorization_code', NULL, 'allow', NULL, NULL, NULL, '1533bbb27c3beb52', 'ee8f732c-0aeb-49d4-b36b-5a42178eadbc', '9d02dcfe-235c-4b57-960c-c65a86d0869f', NULL, NULL, '{"scopes":["tickets:read","tickets:write"],"expiresAt":"2026-12-24T14:33:56.000Z","grant":"0e2e13b0-995d-4bf0-bafc-a4ad9967b148","address":"127.0.0.1"}', '\x32cf1c22858609ae8c99ecf4a4b82aec31fd706aba4c16fdf6fc8d4b562219db');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.493004+00', '2026-12-24 14:18:56.492+00', 1, 4, 'sign_in', NULL, 'user:acme:person2', 'person2@example.com', NULL, NULL, 'acme', NULL, 'allow', NULL, NULL, NULL, NULL, 'f20ce57d-900a-4bff-a2da-b6ea3da326ec', NULL, NULL, NULL, '{"groups":["support"],"address":"127.0.0.1"}', '\x4658b54fbf1ac133ff910354bae8c150fff92f39fd7abec6ad3841ac70c17791');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.500005+00', '2026-12-24 14:18:56.432+00', 10, 5, 'consent', 'support/tickets', 'user:acme:person1', 'person1@example.com', NULL, 'mcp_client.58019475d7fb6bba980d73ea239bff97', 'authorization_code', NULL, 'allow', NULL, NULL, NULL, '1533bbb27c3beb52', 'bc02e08e-5dc3-4612-b181-710cee15b018', NULL, NULL, NULL, '{"clientName":"Test app","scopes":["tickets:read","tickets:write"],"grant":"0e2e13b0-995d-4bf0-bafc-a4ad9967b148"}', '\xf156e44226a9948d579cff52c79d6b257053aa773d78ebd3cd7991200fed616c');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.562006+00', '2026-12-24 14:18:56.562+00', 2, 6, 'token.issued', 'support/tickets', 'user:acme:person2', 'person2@example.com', NULL, 'mcp_client.d42e9147312d8bd4c00d8e7235a40e45', 'authorization_code', NULL, 'allow', NULL, NULL, NULL, '1533bbb27c3beb52', 'ac30b980-bd07-494e-8dd9-ec530a44476c', '9892fd7b-8e2a-4b1c-a5b6-35f03c9cbd7f', NULL, NULL, '{"scopes":["tickets:read","tickets:write"],"expiresAt":"2026-12-24T14:33:56.000Z","grant":"a0c80466-d268-4454-8257-635595cb7bdf","address":"127.0.0.1"}', '\x3ae0ae93aa4d7d8fd0fab9dd58fd887729fa9fd128185cc78a68c27a3079b5d4');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.722007+00', '2026-12-24 14:18:56.625+00', 2, 7, 'call', 'support/tickets', 'user:local:lee', 'lee', NULL, 'mcp_client.d42e9147312d8bd4c00d8e7235a40e45', 'tools/call', 'get_ticket', 'allow', NULL, NULL, 'tickets', '1533bbb27c3beb52', 'c63e250c-a4c3-4424-900a-b332b3abbd9a', 'f9a6e067-a77c-4edc-ae8e-274621599d5a', 'pod', NULL, '{"account":"acct_cc13a72600e185e13fbe"}', '\x78dd30b01c1039a2a6b7e5353ecf9a29b8a522dd049441b2a1b9aada79403187');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.722015+00', '2026-12-24 14:18:56.663+00', 3, 7, 'call', 'support/tickets', 'user:local:lee', 'lee', NULL, 'mcp_client.d42e9147312d8bd4c00d8e7235a40e45', 'tools/call', 'close_ticket', 'deny', 'approval_required', 'ask', 'tickets', '1533bbb27c3beb52', '2f3314b4-6795-4dcc-af5f-75cae9352415', 'f9a6e067-a77c-4edc-ae8e-274621599d5a', 'pod', NULL, '{"message":"A person must approve this call, at `data.url`. It can then be made again.","approval":"rCD4Xl38XTdxhBhUtCgqvr-50i9610EVXCnF5MfFyts"}', '\x7489a9f45ac6349d94562ac626c481b71b6bf61dea56298a5715cfd96f9646f3');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.774+00', '2026-12-24 14:18:56.773+00', 2, 0, 'token.issued', 'support/tickets', 'client:support/reader', NULL, NULL, 'reader.support', 'client_credentials', NULL, 'allow', NULL, NULL, NULL, '1533bbb27c3beb52', 'd106532b-1c4a-4a72-870d-6179bca20dbf', 'eb018857-fa2a-48fe-bb2b-17ae53879cdd', NULL, NULL, '{"scopes":["tickets:read"],"expiresAt":"2026-12-24T14:33:56.000Z","address":"127.0.0.1"}', '\x1d3fae37fa487ed59861aaa2e354946a6952e246662e27ebad0b9c1f17a989c9');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.805001+00', '2026-12-24 14:18:56.805+00', 2, 1, 'token.issued', 'support/tickets', 'client:support/reader', NULL, NULL, 'reader.support', 'client_credentials', NULL, 'allow', NULL, NULL, NULL, '1533bbb27c3beb52', '7b65f8a0-7851-4a87-b1c9-309002626638', '759d1321-bfdd-4d14-a0e7-3b43a6799ffb', NULL, NULL, '{"scopes":["tickets:read"],"expiresAt":"2026-12-24T14:33:56.000Z","address":"127.0.0.1"}', '\xf4dfc78bda72941067be9fddd2a0a28281a78883a6865bc44bf102ec1c07c77c');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.819002+00', '2026-12-24 14:18:56.549+00', 2, 2, 'consent', 'support/tickets', 'user:acme:person2', 'person2@example.com', NULL, 'mcp_client.d42e9147312d8bd4c00d8e7235a40e45', 'authorization_code', NULL, 'allow', NULL, NULL, NULL, '1533bbb27c3beb52', '0d3d5f54-35cf-4b5f-8e30-c2a700de03a5', NULL, NULL, NULL, '{"clientName":"Test app","scopes":["tickets:read","tickets:write"],"grant":"a0c80466-d268-4454-8257-635595cb7bdf"}', '\x9f33771b278c695f5f52bd15d4a98e291307e31a9fe3eee710af53d6007eda59');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.81901+00', '2026-12-24 14:18:56.658+00', 3, 2, 'approval.requested', 'support/tickets', 'user:local:lee', 'lee', NULL, 'mcp_client.d42e9147312d8bd4c00d8e7235a40e45', 'tools/call', 'close_ticket', NULL, NULL, 'ask', 'tickets', '1533bbb27c3beb52', NULL, NULL, NULL, NULL, '{"approval":"rCD4Xl38XTdxhBhUtCgqvr-50i9610EVXCnF5MfFyts","url":"http://127.0.0.1:23000/approvals/rCD4Xl38XTdxhBhUtCgqvr-50i9610EVXCnF5MfFyts","approvers":["subject:user:local:lee"]}', '\xbcda29510cf27b5715ff221cf1521f414ee7b08ffbd93fd6f867acce77a63b94');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.819018+00', '2026-12-24 14:18:56.679+00', 4, 2, 'grant.revoked', 'support/tickets', 'user:acme:person1', 'person1@example.com', 'admin-key:edcac88f', 'mcp_client.58019475d7fb6bba980d73ea239bff97', NULL, NULL, NULL, 'by_admin', NULL, NULL, NULL, 'd57458eb-2b8f-403c-8b28-0aad8f839d9e', NULL, NULL, NULL, '{"grant":"0e2e13b0-995d-4bf0-bafc-a4ad9967b148","audience":"https://tickets.example/mcp","scopes":["tickets:read","tickets:write"]}', '\x39f2817679697c697bfa2eb86913652001dff68dd55fdf14cfdfa5a93f2e2181');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:56.896003+00', '2026-12-24 14:18:56.895+00', 2, 3, 'keys.rotated', NULL, NULL, NULL, 'admin-key:edcac88f', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '210fc043-8559-4710-b81e-3209fc1f71ca', NULL, NULL, NULL, '{"revokeAll":false}', '\x7b7a458a3675ebc861c3dacb2c1b69b2ff80a7407c256881b6dbb720567af8a9');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 14:18:57.328004+00', '2026-12-24 14:18:56.963+00', 2, 4, 'server.changed', 'support/tickets', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '62bc9dc44fb0c55a', NULL, NULL, NULL, NULL, '{"changed":["displayName","connector"],"displayName":"Tickets","connector":{"name":"Tickets","header":"authorization","prefix":"Bearer ","argument":"account","isOptional":true,"digest":"wMG68vplNyyDvFeBox0-4LzrN-eRcxfzOpKCX-U2cYk"}}', '\x4c8442cde42482688e94f98398ef3891bfd25467fb15cc90a503215f460ec6bf');
INSERT INTO public.audit_streams VALUES ('support/tickets pod 1e1aa5f1-7bbf-4e27-a249-7d3aaf9d6cf2', 1, '2026-12-24 14:18:56.721842+00');
INSERT INTO public.caller_days VALUES ('user:local:lee', '2026-12-24 00:00:00+00', 2, 16384);
INSERT INTO public.caller_slots VALUES ('credentials user:acme:person1', '2026-12-24 14:15:00+00', 0, 1, 0, 'person1@example.com', NULL, NULL, NULL, '2026-12-24 14:18:57.086625+00');
INSERT INTO public.caller_slots VALUES ('credentials user:acme:person2', '2026-12-24 14:15:00+00', 0, 1, 0, 'person2@example.com', NULL, NULL, NULL, '2026-12-24 14:18:57.086625+00');
INSERT INTO public.caller_slots VALUES ('credentials user:local:lee', '2026-12-24 14:15:00+00', 0, 1, 0, 'lee', NULL, NULL, NULL, '2026-12-24 14:18:57.086625+00');
INSERT INTO public.caller_slots VALUES ('user:local:lee', '2026-12-24 14:15:00+00', 2, 1, 0, 'lee', 'mcp_client.d42e9147312d8bd4c00d8e7235a40e45', 'support/tickets', NULL, '2026-12-24 14:18:57.086625+00');
INSERT INTO public.clients VALUES ('support/reader', 'uid-reader', '1970-01-01 00:00:00+00', 'reader.support', 1798121935246551, '{client_credentials}', NULL, '[{"hash": "sha256:81x-jYWeCtlzO73FhaxKIl5_TTHDrCwL6G6C45LGP5M"}]', '{}');
INSERT INTO public.clients VALUES ('support/writer', 'uid-writer', '1970-01-01 00:00:00+00', 'writer.support', 1798121935262898, '{client_credentials}', NULL, '[{"hash": "sha256:Hh2kKLB8ZHDcp_9xGTqikjTdfRkwxViTy-2tdxjfM9g"}]', '{}');
INSERT INTO public.clients VALUES ('support/platform', 'uid-platform', '1970-01-01 00:00:00+00', 'platform.support', 1798121935407765, '{client_credentials}', NULL, '[{"hash": "sha256:-uUa7yTAOh-7BfHrJNC-cnNh-OIUnTWfZGVCy4b2Gio"}]', '{"isTrusted":true}');
INSERT INTO public.connectors VALUES ('support/tickets', '{pod}', NULL, NULL);
INSERT INTO public.grants OVERRIDING SYSTEM VALUE VALUES ('e434a1f8-2da9-4a9e-a7e2-cbf8fd4d995f', 1, 'user:local:lee', 'mcp_client.d42e9147312d8bd4c00d8e7235a40e45', NULL, 'Test app', 'https://tickets.example/mcp', '{tickets:read,tickets:write}', 'http://127.0.0.1:33418/callback', 'sha256:I40fvrCIu1cqwXXvhRMWcN7tCGwnDm0xL4r57Us5OuY', 'MfH0mnr5ulikd24_cbh-3oOS2LJA7AaLNHiFgNnjIO8', 'sha256:2fH-_-MngB6wzp8STMoOh1hbNGrQHIv6eJZHH4xlZOQ', 0, '{}', '2026-12-24 14:18:56.236915+00', '2026-12-24 14:18:56.27039+00', '2027-01-23 14:18:56.27039+00', NULL, NULL, 'consent', NULL, NULL, NULL, '{}', NULL, '{}');
INSERT INTO public.grants OVERRIDING SYSTEM VALUE VALUES ('a0c80466-d268-4454-8257-635595cb7bdf', 3, 'user:acme:person2', 'mcp_client.d42e9147312d8bd4c00d8e7235a40e45', NULL, 'Test app', 'https://tickets.example/mcp', '{tickets:read,tickets:write}', 'http://127.0.0.1:33418/callback', 'sha256:s8O0zT6jkNrUg-GPFKd99f039D8lajNFjApQyq5aHLo', 'Cux_S4fxMLA563vUuXyiOorUrltFtW8IK-Y9CxwxjD8', 'sha256:dVAltuke5ve0qCwJ910zzPBJ4D3qtKGl8G3GdfAZQgQ', 0, '{}', '2026-12-24 14:18:56.544876+00', '2026-12-24 14:18:56.561115+00', '2027-01-23 14:18:56.561115+00', NULL, NULL, 'consent', NULL, NULL, NULL, '{}', NULL, '{}');
INSERT INTO public.grants OVERRIDING SYSTEM VALUE VALUES ('0e2e13b0-995d-4bf0-bafc-a4ad9967b148', 2, 'user:acme:person1', 'mcp_client.58019475d7fb6bba980d73ea239bff97', NULL, 'Test app', 'https://tickets.example/mcp', '{tickets:read,tickets:write}', 'http://127.0.0.1:33418/callback', 'sha256:gu-1SSAR4SqBRoNQ-uC1YOo_lvW_953oqyzgMnsVaHw', 'EIU4FIdXvZNGSsJjPU5S9S0fZKpb9n3IT3gRRxSCOIA', 'sha256:9MLWtt8lyxOcGd8gc6pFfuBuV8yqiKUk5bMcTj_nE-k', 0, '{}', '2026-12-24 14:18:56.430303+00', '2026-12-24 14:18:56.442042+00', '2026-12-24 14:18:56.671757+00', '2026-12-24 14:18:56.671757+00', 'by_admin', 'consent', NULL, NULL, NULL, '{}', NULL, '{}');
INSERT INTO public.jobs VALUES ('envelope key', 'BS4qJqJCnSGH1cVQ6YiDSWmpnaa5AHabzhVhD4RqBHQ');
INSERT INTO public.jobs VALUES ('tally', '[1798121936774000,1798121936805001,1798121936819018,1798121936896003,1798121937328004,1798121936500005,1798121936562006,1798121936722015]');
INSERT INTO public.known_names VALUES ('server', 'tickets', 'support/tickets', '2026-12-24 00:00:00+00');
INSERT INTO public.known_names VALUES ('subject', 'lee', 'user:local:lee', '2026-12-24 00:00:00+00');
INSERT INTO public.known_names VALUES ('subject', 'person1@example.com', 'user:acme:person1', '2026-12-24 00:00:00+00');
INSERT INTO public.known_names VALUES ('subject', 'person2@example.com', 'user:acme:person2', '2026-12-24 00:00:00+00');
INSERT INTO public.kysely_migration VALUES ('0001-initial', '2026-12-24T14:18:54.857Z');
INSERT INTO public.kysely_migration VALUES ('0002-people', '2026-12-24T14:18:54.881Z');
INSERT INTO public.kysely_migration VALUES ('0003-agents', '2026-12-24T14:18:54.889Z');
INSERT INTO public.kysely_migration VALUES ('0004-guardrails', '2026-12-24T14:18:54.894Z');
INSERT INTO public.kysely_migration VALUES ('0005-audit', '2026-12-24T14:18:54.917Z');
INSERT INTO public.kysely_migration VALUES ('0006-accounts', '2026-12-24T14:18:54.924Z');
INSERT INTO public.kysely_migration_lock VALUES ('migration_lock', 0);
INSERT INTO public.outside_clients OVERRIDING SYSTEM VALUE VALUES ('mcp_client.d42e9147312d8bd4c00d8e7235a40e45', 1, '{"name":"Test app","redirectUris":["http://127.0.0.1:33418/callback"],"grantTypes":["authorization_code","refresh_token"],"methods":["none"]}', NULL, 'sha256:99j6f1zYJh_6satUKTIVloEiQa5G3rQVjQBsS0mXaGc', '2026-12-24 14:18:56.057757+00', true, NULL, NULL);
INSERT INTO public.outside_clients OVERRIDING SYSTEM VALUE VALUES ('mcp_client.58019475d7fb6bba980d73ea239bff97', 2, '{"name":"Test app","redirectUris":["http://127.0.0.1:33418/callback"],"grantTypes":["authorization_code","refresh_token"],"methods":["none"]}', NULL, 'sha256:MIumbX-g6TUEvTcTqJVIK3ZFQtkBwRxZtuEuWytzBm0', '2026-12-24 14:18:56.281631+00', true, NULL, NULL);
INSERT INTO public.people VALUES ('user:local:lee', 'local', 'local', 'lee', 'lee', '{support}', '\x011abbd0cb69cf718a6a8b28a8e9283190ecd32ab07363b2765aad6ecddc284ecbd220090b299a79a5ac0ac95f2f2a3cb1a31a159db61eeb9f9c5d43fa00ed9806b18f3a6bbc433f', '2026-12-24 14:18:56.105051+00', NULL, NULL, NULL);
INSERT INTO public.people VALUES ('user:acme:person1', 'acme', 'http://127.0.0.1:23001/', 'person1@example.com', 'person1', '{support}', '\x017698cc187b460ef95ace87c2a0bbf9f41a5c38319af9c7ef41a8d4733bddd8debbe99ba942038944601c941646a1e1dfb2100b3d436ddd71f2be7da865c67d3e17821c177df61d', '2026-12-24 14:18:56.380653+00', NULL, NULL, NULL);
INSERT INTO public.people VALUES ('user:acme:person2', 'acme', 'http://127.0.0.1:23001/', 'person2@example.com', 'person2', '{support}', '\x01501d6151520d619812c32e1d76526f80ee93316eab404eb7b274a369507b204b9e9d84c78c658b415d993c9985689adeed3bdfca325cfc89614aee310f37b5389cf1add838ad53', '2026-12-24 14:18:56.491949+00', NULL, NULL, NULL);
INSERT INTO public.revocations VALUES ('9d02dcfe-235c-4b57-960c-c65a86d0869f', 'https://tickets.example/mcp', '2026-12-24 15:33:56+00', '800');
INSERT INTO public.revocations VALUES ('revoked', NULL, '2126-11-30 14:18:54+00', '805');
INSERT INTO public.servers VALUES ('support/tickets', 'support', 'uid-tickets', '1970-01-01 00:00:00+00', 'https://tickets.example/mcp', 900, '62bc9dc44fb0c55a', '{"version":"62bc9dc44fb0c55a","url":"https://tickets.example/mcp","displayName":"Tickets","upstream":{"port":34169,"path":"/mcp","host":"127.0.0.1:34169"},"connector":{"name":"Tickets","header":"authorization","prefix":"Bearer ","argument":"account","isOptional":true,"digest":"wMG68vplNyyDvFeBox0-4LzrN-eRcxfzOpKCX-U2cYk"},"maxRequestBytes":4194304,"logLevel":"info","policy":{"scopes":[{"name":"tickets:read","implies":[],"tools":["search_*","get_ticket"],"resources":["tickets://public/*"],"prompts":["summarise"]},{"name":"tickets:write","implies":["tickets:read"],"tools":["close_ticket"],"resources":[],"prompts":[]},{"name":"tickets:admin","implies":[],"tools":["purge"],"resources":["tickets://*"],"prompts":["audit"]}],"grants":[{"policy":"tickets","scopes":["tickets:read"],"subjects":["client:support/reader"]},{"policy":"tickets","scopes":["tickets:write"],"subjects":["client:support/writer"]},{"policy":"tickets","scopes":["tickets:read"],"subjects":["group:staff"]},{"policy":"tickets","scopes":["tickets:write"],"subjects":["group:support"]},{"policy":"tickets","scopes":["tickets:read"],"subjects":["group:support"],"via":["client:support/platform"]}],"rules":[{"policy":"tickets","name":"ask","tools":["close_ticket"],"action":"RequireApproval"},{"policy":"tickets","name":"no-secrets","tools":["search_*"],"when":"args.text.contains(\"password\")","action":"Deny"}]}}', '{}', '{client:support/reader,client:support/writer,group:staff,group:support}', '{"contact":"support-leads@example.com","connector":{"apiKey":{}},"scopes":[{"name":"tickets:read","description":"Read support tickets"},{"name":"tickets:write","description":"Change tickets","permits":["create and close tickets","issue refunds"]},{"name":"tickets:admin"}]}');
INSERT INTO public.sessions VALUES ('sha256:JB9jHWfdRV27-0au6_s6uvVVaEVQpSBtDvmS_5lQWRc', 'user:local:lee', '2026-12-25 02:18:56.112332+00');
INSERT INTO public.sessions VALUES ('sha256:SGvCwdoFWCIu6l3NFnb1gHfyTb2a0Mc1dwrJJ05mXoo', 'user:acme:person1', '2026-12-25 02:18:56.384907+00');
INSERT INTO public.sessions VALUES ('sha256:Otbt6OG06ASLh2_PG9dILGHn4_pbYVoAro2kd0m2gPo', 'user:acme:person2', '2026-12-25 02:18:56.495612+00');
INSERT INTO public.sidecar_reports VALUES ('support/tickets', 'pod', '62bc9dc44fb0c55a', 'loopback', '2026-12-24 14:18:56.982823+00', true, NULL, NULL);
INSERT INTO public.signing_keys VALUES ('JrmV1fd_P6rHOqOhKzfaMkA3LG8WzgtXruuGwPr11VI', 'ES256', '{"x": "gyo9n97N7FgfyUM71SkdPPMnmCiEWfYX1IXCIUt6itQ", "y": "QqxSI5SdFb2EBSE1nKZ5rwg0OaPt7dMrLqizYZAKBn8", "alg": "ES256", "crv": "P-256", "kid": "JrmV1fd_P6rHOqOhKzfaMkA3LG8WzgtXruuGwPr11VI", "kty": "EC", "use": "sig"}', '\x01beba43479d5c40cf70efea77234156e272078260abfc465e18f8de8ce03d80ea11d07be00e888625cc75dcdbf7b20de5b593c39df6a134d40079756bc846de3fceb83cc8f9a5e7b26a0f057090453fc233bc940ff3a42002669c936889c4b65a9fd54de7cd975bceea47c6547e8c77c0e44b486fc9712ac28c0dcc3f2bbf64965e61f1379c02e4b55485a6df97d607408ef0932326cf13ff802780594f2dd1900b5d8d595b54f42574965fdc1b409acd8fc9173970cc76e1c4211576a3b1da21c044098711b92315e037bf4114fcc589bfb25ed137d8a2334a4b898165bb6dc2d0a3a7d87ffadd4e6762496059f98547f1bd3744e69ef431555e8c785ca9d53f82c679371ea3a099bae86af1', '2026-12-24 14:18:54.962+00');
INSERT INTO public.signing_keys VALUES ('1VIcDSiZ7SkoQb1qjYkmPsBD_cugc7T-hZkDY9ILIks', 'ES256', '{"x": "017TeyQmXAF6PoFFMBJbhNXBSSEeZQ_TYfpNGoYEc2U", "y": "RAL-zz5T31u3WtB-Rs1ohKCvdL06jQ4EmIWaraANup4", "alg": "ES256", "crv": "P-256", "kid": "1VIcDSiZ7SkoQb1qjYkmPsBD_cugc7T-hZkDY9ILIks", "kty": "EC", "use": "sig"}', '\x0198433332d30bf1fc65e66274ebab338baa78f5634192bb18b66de47e764f8a36ff3a0d47a82e7032b4ceb57a376a3d5638fafbc2d4ddbda44e9a4a3bd7b7a29a9e3b120946fb2163ad33725aa4e1f808c510653097adf6ebf9685baf1a31129cb5bb608c9b06fa60ab2faeb971126e319ed79a19207c38793091504f68133212fd02713dcc633ca120323e1ff9422deb5ec54ae850bc67268602eae8d6e048c19250efd5576acff0a3f4beeb717aabe9b1ee7c63b0b79e48880cd36b50b2f19f5315095c669796598f4e61e90baa2d6103b6876d8491bfde6e0983da7e05d5c82b608fd04ea222a5895beb7432835a34d17eaf4cd26a0ae7aef7f20a86d9b484bfdff4f5d6980f14ebc3ca50', '2026-12-24 14:28:56.892+00');
INSERT INTO public.traffic VALUES ('2026-12-24 14:00:00+00', 'support/tickets', '', 1);
INSERT INTO public.traffic VALUES ('2026-12-24 14:00:00+00', 'support/tickets', 'approval_required', 1);
SELECT pg_catalog.setval('public.accounts_position_seq', 1, true);
SELECT pg_catalog.setval('public.anomalies_id_seq', 1, false);
SELECT pg_catalog.setval('public.audit_outbox_id_seq', 16, true);
SELECT pg_catalog.setval('public.authorizations_position_seq', 3, true);
SELECT pg_catalog.setval('public.device_codes_position_seq', 1, false);
SELECT pg_catalog.setval('public.grants_position_seq', 3, true);
SELECT pg_catalog.setval('public.outside_clients_position_seq', 2, true);
SELECT pg_catalog.setval('public.sign_in_attempts_position_seq', 2, true);
SELECT pg_catalog.setval('public.webhook_deliveries_position_seq', 1, false);
ALTER TABLE ONLY public.access_tokens
    ADD CONSTRAINT access_tokens_pkey PRIMARY KEY (jti);
ALTER TABLE ONLY public.accounts
    ADD CONSTRAINT accounts_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.anomalies
    ADD CONSTRAINT anomalies_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.approvals
    ADD CONSTRAINT approvals_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.audit_chains
    ADD CONSTRAINT audit_chains_pkey PRIMARY KEY (chain);
ALTER TABLE ONLY public.audit_checkpoints
    ADD CONSTRAINT audit_checkpoints_pkey PRIMARY KEY (recorded_at);
ALTER TABLE ONLY public.audit_checkpoints_20261224
    ADD CONSTRAINT audit_checkpoints_20261224_pkey PRIMARY KEY (recorded_at);
ALTER TABLE ONLY public.audit_checkpoints_20261225
    ADD CONSTRAINT audit_checkpoints_20261225_pkey PRIMARY KEY (recorded_at);
ALTER TABLE ONLY public.audit_events
    ADD CONSTRAINT audit_events_pkey PRIMARY KEY (recorded_at);
ALTER TABLE ONLY public.audit_events_20261224
    ADD CONSTRAINT audit_events_20261224_pkey PRIMARY KEY (recorded_at);
ALTER TABLE ONLY public.audit_events_20261225
    ADD CONSTRAINT audit_events_20261225_pkey PRIMARY KEY (recorded_at);
ALTER TABLE ONLY public.audit_keys
    ADD CONSTRAINT audit_keys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.audit_outbox
    ADD CONSTRAINT audit_outbox_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.audit_streams
    ADD CONSTRAINT audit_streams_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.authorizations
    ADD CONSTRAINT authorizations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.authorizations
    ADD CONSTRAINT authorizations_position_key UNIQUE ("position");
ALTER TABLE ONLY public.authorizations
    ADD CONSTRAINT authorizations_ticket_hash_key UNIQUE (ticket_hash);
ALTER TABLE ONLY public.caller_days
    ADD CONSTRAINT caller_days_pkey PRIMARY KEY (caller, day);
ALTER TABLE ONLY public.caller_slots
    ADD CONSTRAINT caller_slots_pkey PRIMARY KEY (caller, slot);
ALTER TABLE ONLY public.clients
    ADD CONSTRAINT clients_client_id_key UNIQUE (client_id);
ALTER TABLE ONLY public.clients
    ADD CONSTRAINT clients_pkey PRIMARY KEY (ref);
ALTER TABLE ONLY public.connectors
    ADD CONSTRAINT connectors_pkey PRIMARY KEY (server_ref);
ALTER TABLE ONLY public.device_codes
    ADD CONSTRAINT device_codes_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY public.device_codes
    ADD CONSTRAINT device_codes_position_key UNIQUE ("position");
ALTER TABLE ONLY public.device_codes
    ADD CONSTRAINT device_codes_user_code_hash_key UNIQUE (user_code_hash);
ALTER TABLE ONLY public.grants
    ADD CONSTRAINT grants_code_hash_key UNIQUE (code_hash);
ALTER TABLE ONLY public.grants
    ADD CONSTRAINT grants_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.grants
    ADD CONSTRAINT grants_position_key UNIQUE ("position");
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.known_names
    ADD CONSTRAINT known_names_pkey PRIMARY KEY (kind, name, value);
ALTER TABLE ONLY public.kysely_migration_lock
    ADD CONSTRAINT kysely_migration_lock_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.kysely_migration
    ADD CONSTRAINT kysely_migration_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.outside_clients
    ADD CONSTRAINT outside_clients_pkey PRIMARY KEY (client_id);
ALTER TABLE ONLY public.people
    ADD CONSTRAINT people_pkey PRIMARY KEY (subject);
ALTER TABLE ONLY public.revocations
    ADD CONSTRAINT revocations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.servers
    ADD CONSTRAINT servers_audience_key UNIQUE (audience);
ALTER TABLE ONLY public.servers
    ADD CONSTRAINT servers_pkey PRIMARY KEY (ref);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY public.sidecar_reports
    ADD CONSTRAINT sidecar_reports_pkey PRIMARY KEY (server_ref, pod_uid);
ALTER TABLE ONLY public.sign_in_attempts
    ADD CONSTRAINT sign_in_attempts_pkey PRIMARY KEY (state_hash);
ALTER TABLE ONLY public.sign_in_attempts
    ADD CONSTRAINT sign_in_attempts_position_key UNIQUE ("position");
ALTER TABLE ONLY public.signing_keys
    ADD CONSTRAINT signing_keys_pkey PRIMARY KEY (kid);
ALTER TABLE ONLY public.traffic
    ADD CONSTRAINT traffic_pkey PRIMARY KEY (hour, server, reason);
ALTER TABLE ONLY public.webhook_deliveries
    ADD CONSTRAINT webhook_deliveries_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.webhook_deliveries
    ADD CONSTRAINT webhook_deliveries_position_key UNIQUE ("position");
CREATE UNIQUE INDEX access_tokens_by_digest ON public.access_tokens USING btree (digest) WHERE (digest IS NOT NULL);
CREATE INDEX access_tokens_by_expiry ON public.access_tokens USING btree (expires_at);
CREATE INDEX access_tokens_by_grant ON public.access_tokens USING btree (grant_id, expires_at);
CREATE INDEX accounts_by_person ON public.accounts USING btree (subject, server_ref);
CREATE INDEX accounts_unlinked ON public.accounts USING btree (leased_until) WHERE (state = 'unlinked'::text);
CREATE INDEX anomalies_by_caller ON public.anomalies USING btree (caller, kind);
CREATE INDEX approvals_by_approver ON public.approvals USING gin (approvers) WHERE (state = 'pending'::text);
CREATE INDEX approvals_by_caller ON public.approvals USING btree (server_ref, subject, expires_at);
CREATE INDEX approvals_by_expiry ON public.approvals USING btree (expires_at);
CREATE INDEX audit_events_by_tool ON ONLY public.audit_events USING btree (hashtext(tool), recorded_at, hashtext(subject), hashtext(client), hashtext(server), hashtext(decision));
CREATE INDEX audit_events_20261224_hashtext_recorded_at_hashtext1_hasht_idx1 ON public.audit_events_20261224 USING btree (hashtext(tool), recorded_at, hashtext(subject), hashtext(client), hashtext(server), hashtext(decision));
CREATE INDEX audit_events_by_client ON ONLY public.audit_events USING btree (hashtext(client), recorded_at, hashtext(subject), hashtext(tool), hashtext(server), hashtext(decision));
CREATE INDEX audit_events_20261224_hashtext_recorded_at_hashtext1_hasht_idx2 ON public.audit_events_20261224 USING btree (hashtext(client), recorded_at, hashtext(subject), hashtext(tool), hashtext(server), hashtext(decision));
CREATE INDEX audit_events_by_server ON ONLY public.audit_events USING btree (hashtext(server), recorded_at, hashtext(subject), hashtext(tool), hashtext(client), hashtext(decision));
CREATE INDEX audit_events_20261224_hashtext_recorded_at_hashtext1_hasht_idx3 ON public.audit_events_20261224 USING btree (hashtext(server), recorded_at, hashtext(subject), hashtext(tool), hashtext(client), hashtext(decision));
CREATE INDEX audit_events_by_subject ON ONLY public.audit_events USING btree (hashtext(subject), recorded_at, hashtext(tool), hashtext(client), hashtext(server), hashtext(decision));
CREATE INDEX audit_events_20261224_hashtext_recorded_at_hashtext1_hashte_idx ON public.audit_events_20261224 USING btree (hashtext(subject), recorded_at, hashtext(tool), hashtext(client), hashtext(server), hashtext(decision));
CREATE INDEX audit_events_other ON ONLY public.audit_events USING btree (recorded_at, hashtext(type), hashtext(subject), hashtext(client), hashtext(server)) WHERE (type <> 'call'::text);
CREATE INDEX audit_events_20261224_recorded_at_hashtext_hashtext1_hasht_idx1 ON public.audit_events_20261224 USING btree (recorded_at, hashtext(type), hashtext(subject), hashtext(client), hashtext(server)) WHERE (type <> 'call'::text);
CREATE INDEX audit_events_refused ON ONLY public.audit_events USING btree (recorded_at, hashtext(subject), hashtext(tool), hashtext(client), hashtext(server)) WHERE (decision = 'deny'::text);
CREATE INDEX audit_events_20261224_recorded_at_hashtext_hashtext1_hashte_idx ON public.audit_events_20261224 USING btree (recorded_at, hashtext(subject), hashtext(tool), hashtext(client), hashtext(server)) WHERE (decision = 'deny'::text);
CREATE INDEX audit_events_late ON ONLY public.audit_events USING btree (recorded_at, "time") WHERE ((recorded_at - "time") > '00:00:02'::interval);
CREATE INDEX audit_events_20261224_recorded_at_time_idx ON public.audit_events_20261224 USING btree (recorded_at, "time") WHERE ((recorded_at - "time") > '00:00:02'::interval);
CREATE INDEX audit_events_20261225_hashtext_recorded_at_hashtext1_hasht_idx1 ON public.audit_events_20261225 USING btree (hashtext(tool), recorded_at, hashtext(subject), hashtext(client), hashtext(server), hashtext(decision));
CREATE INDEX audit_events_20261225_hashtext_recorded_at_hashtext1_hasht_idx2 ON public.audit_events_20261225 USING btree (hashtext(client), recorded_at, hashtext(subject), hashtext(tool), hashtext(server), hashtext(decision));
CREATE INDEX audit_events_20261225_hashtext_recorded_at_hashtext1_hasht_idx3 ON public.audit_events_20261225 USING btree (hashtext(server), recorded_at, hashtext(subject), hashtext(tool), hashtext(client), hashtext(decision));
CREATE INDEX audit_events_20261225_hashtext_recorded_at_hashtext1_hashte_idx ON public.audit_events_20261225 USING btree (hashtext(subject), recorded_at, hashtext(tool), hashtext(client), hashtext(server), hashtext(decision));
CREATE INDEX audit_events_20261225_recorded_at_hashtext_hashtext1_hasht_idx1 ON public.audit_events_20261225 USING btree (recorded_at, hashtext(type), hashtext(subject), hashtext(client), hashtext(server)) WHERE (type <> 'call'::text);
CREATE INDEX audit_events_20261225_recorded_at_hashtext_hashtext1_hashte_idx ON public.audit_events_20261225 USING btree (recorded_at, hashtext(subject), hashtext(tool), hashtext(client), hashtext(server)) WHERE (decision = 'deny'::text);
CREATE INDEX audit_events_20261225_recorded_at_time_idx ON public.audit_events_20261225 USING btree (recorded_at, "time") WHERE ((recorded_at - "time") > '00:00:02'::interval);
CREATE INDEX authorizations_by_expiry ON public.authorizations USING btree (expires_at);
CREATE INDEX device_codes_by_expiry ON public.device_codes USING btree (expires_at);
CREATE INDEX grants_by_ancestor ON public.grants USING gin (ancestors) WITH (fastupdate=off);
CREATE INDEX grants_by_audience ON public.grants USING btree (audience);
CREATE INDEX grants_by_client ON public.grants USING btree (client_id);
CREATE INDEX grants_by_expiry ON public.grants USING btree (expires_at);
CREATE INDEX grants_by_subject ON public.grants USING btree (subject);
CREATE INDEX grants_by_username ON public.grants USING btree (username) WHERE (username IS NOT NULL);
CREATE INDEX outside_clients_unused ON public.outside_clients USING btree ("position") WHERE (NOT is_used);
CREATE INDEX people_by_username ON public.people USING btree (username);
CREATE INDEX revocations_by_expiry ON public.revocations USING btree (expires_at);
CREATE INDEX revocations_by_transaction ON public.revocations USING btree (transaction_id);
CREATE INDEX servers_by_namespace ON public.servers USING btree (namespace);
CREATE INDEX servers_by_subject ON public.servers USING gin (subjects);
CREATE INDEX servers_with_params ON public.servers USING btree (audience) WHERE (strpos(audience, '{}'::text) > 0);
CREATE INDEX sessions_by_expiry ON public.sessions USING btree (expires_at);
CREATE INDEX sessions_by_subject ON public.sessions USING btree (subject);
CREATE INDEX sign_in_attempts_by_expiry ON public.sign_in_attempts USING btree (expires_at);
CREATE INDEX webhook_deliveries_by_expiry ON public.webhook_deliveries USING btree (expires_at);
CREATE INDEX webhook_deliveries_by_webhook ON public.webhook_deliveries USING btree (webhook, "position");
CREATE INDEX webhook_deliveries_undelivered ON public.webhook_deliveries USING btree (webhook, state, due_at) WHERE (state <> 'delivered'::text);
ALTER INDEX public.audit_checkpoints_pkey ATTACH PARTITION public.audit_checkpoints_20261224_pkey;
ALTER INDEX public.audit_checkpoints_pkey ATTACH PARTITION public.audit_checkpoints_20261225_pkey;
ALTER INDEX public.audit_events_by_tool ATTACH PARTITION public.audit_events_20261224_hashtext_recorded_at_hashtext1_hasht_idx1;
ALTER INDEX public.audit_events_by_client ATTACH PARTITION public.audit_events_20261224_hashtext_recorded_at_hashtext1_hasht_idx2;
ALTER INDEX public.audit_events_by_server ATTACH PARTITION public.audit_events_20261224_hashtext_recorded_at_hashtext1_hasht_idx3;
ALTER INDEX public.audit_events_by_subject ATTACH PARTITION public.audit_events_20261224_hashtext_recorded_at_hashtext1_hashte_idx;
ALTER INDEX public.audit_events_pkey ATTACH PARTITION public.audit_events_20261224_pkey;
ALTER INDEX public.audit_events_other ATTACH PARTITION public.audit_events_20261224_recorded_at_hashtext_hashtext1_hasht_idx1;
ALTER INDEX public.audit_events_refused ATTACH PARTITION public.audit_events_20261224_recorded_at_hashtext_hashtext1_hashte_idx;
ALTER INDEX public.audit_events_late ATTACH PARTITION public.audit_events_20261224_recorded_at_time_idx;
ALTER INDEX public.audit_events_by_tool ATTACH PARTITION public.audit_events_20261225_hashtext_recorded_at_hashtext1_hasht_idx1;
ALTER INDEX public.audit_events_by_client ATTACH PARTITION public.audit_events_20261225_hashtext_recorded_at_hashtext1_hasht_idx2;
ALTER INDEX public.audit_events_by_server ATTACH PARTITION public.audit_events_20261225_hashtext_recorded_at_hashtext1_hasht_idx3;
ALTER INDEX public.audit_events_by_subject ATTACH PARTITION public.audit_events_20261225_hashtext_recorded_at_hashtext1_hashte_idx;
ALTER INDEX public.audit_events_pkey ATTACH PARTITION public.audit_events_20261225_pkey;
ALTER INDEX public.audit_events_other ATTACH PARTITION public.audit_events_20261225_recorded_at_hashtext_hashtext1_hasht_idx1;
ALTER INDEX public.audit_events_refused ATTACH PARTITION public.audit_events_20261225_recorded_at_hashtext_hashtext1_hashte_idx;
ALTER INDEX public.audit_events_late ATTACH PARTITION public.audit_events_20261225_recorded_at_time_idx;
CREATE TRIGGER announce_report AFTER INSERT OR UPDATE ON public.sidecar_reports FOR EACH ROW EXECUTE FUNCTION public.scopeward_announce_report();
CREATE TRIGGER wake_feed AFTER INSERT ON public.revocations FOR EACH ROW EXECUTE FUNCTION public.scopeward_wake_feed();
CREATE TRIGGER wake_feed AFTER INSERT OR DELETE OR UPDATE ON public.servers FOR EACH ROW EXECUTE FUNCTION public.scopeward_wake_feed();
CREATE TRIGGER wake_feed AFTER INSERT OR DELETE OR UPDATE ON public.signing_keys FOR EACH ROW EXECUTE FUNCTION public.scopeward_wake_feed();
