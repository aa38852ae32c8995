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
CREATE TABLE public.audit_chains (
    chain smallint NOT NULL,
    head text NOT NULL
)
WITH (fillfactor='20');
CREATE TABLE public.audit_checkpoints (
    recorded_at timestamp with time zone NOT NULL,
    statement text NOT NULL,
    fingerprints bytea NOT NULL
)
PARTITION BY RANGE (recorded_at);
CREATE TABLE public.audit_checkpoints_20261224 (
    recorded_at timestamp with time zone CONSTRAINT audit_checkpoints_recorded_at_not_null NOT NULL,
    statement text CONSTRAINT audit_checkpoints_statement_not_null NOT NULL,
    fingerprints bytea CONSTRAINT audit_checkpoints_fingerprints_not_null NOT NULL
);
CREATE TABLE public.audit_checkpoints_20261225 (
    recorded_at timestamp with time zone CONSTRAINT audit_checkpoints_recorded_at_not_null NOT NULL,
    statement text CONSTRAINT audit_checkpoints_statement_not_null NOT NULL,
    fingerprints bytea CONSTRAINT audit_checkpoints_fingerprints_not_null NOT NULL
);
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
CREATE TABLE public.audit_keys (
    id text NOT NULL,
    sealed_key bytea NOT NULL
);
CREATE TABLE public.audit_outbox (
    id bigint NOT NULL,
    "time" timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    event json NOT NULL
);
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
CREATE TABLE public.connectors (
    server_ref text NOT NULL,
    pods text[] NOT NULL,
    stamp text,
    sealed_client bytea
);
CREATE TABLE public.device_codes (
    hash text NOT NULL,
    "position" bigint NOT NULL,
    user_code_hash text NOT NULL,
    request json NOT NULL,
    polled_at timestamp with time zone,
    is_denied boolean DEFAULT false NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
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
CREATE TABLE public.known_names (
    kind text NOT NULL,
    name text NOT NULL,
    value text NOT NULL,
    day timestamp with time zone NOT NULL
);
CREATE TABLE public.kysely_migration (
    name character varying(255) NOT NULL,
    "timestamp" character varying(255) NOT NULL
);
CREATE TABLE public.kysely_migration_lock (
    id character varying(255) NOT NULL,
    is_locked integer DEFAULT 0 NOT NULL
);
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
CREATE TABLE public.revocations (
    id text NOT NULL COLLATE pg_catalog."C",
    audience text,
    expires_at timestamp with time zone NOT NULL,
    transaction_id xid8 DEFAULT pg_current_xact_id() NOT NULL
);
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
CREATE TABLE public.sessions (
    hash text NOT NULL,
    subject text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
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
CREATE TABLE public.sign_in_attempts (
    state_hash text NOT NULL,
    "position" bigint NOT NULL,
    browser_hash text NOT NULL,
    provider text NOT NULL,
    next text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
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
CREATE TABLE public.traffic (
    hour timestamp with time zone NOT NULL,
    server text NOT NULL,
    reason text NOT NULL,
    calls bigint NOT NULL
)
WITH (fillfactor='50');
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
INSERT INTO public.access_tokens VALUES ('2bcb8275-35d6-41b5-bea2-0e07f5c84c29', '39d935b9-1db8-416e-bfa7-9c42007be730', '2026-12-24 15:53:30+00', NULL, '{"claims":{"iss":"http://127.0.0.1:11000","aud":"https://tickets.example/mcp","sub":"user:local:lee","jti":"2bcb8275-35d6-41b5-bea2-0e07f5c84c29","iat":1798126710,"exp":1798127610,"scope":"tickets:read tickets:write","client_id":"mcp_client.e60d8452d4fc3ffd86e27050072e4916","client_epoch":0,"username":"lee","groups":["support"]},"kid":"8xpagsjI_kknJqcddaistTahLNPiTZ4exkl5X1MaP5s"}');
INSERT INTO public.access_tokens VALUES ('abd74f73-8534-4da4-a9a5-defa2815ea54', '197079ed-3e0a-41e1-82b8-e51c526ccc2d', '2026-12-24 15:53:31+00', NULL, '{"claims":{"iss":"http://127.0.0.1:11000","aud":"https://tickets.example/mcp","sub":"user:acme:person1","jti":"abd74f73-8534-4da4-a9a5-defa2815ea54","iat":1798126711,"exp":1798127611,"scope":"tickets:read tickets:write","client_id":"mcp_client.5a0da031637af80d523c890cf7a47f06","client_epoch":0,"username":"person1@example.com","groups":["support"]},"kid":"8xpagsjI_kknJqcddaistTahLNPiTZ4exkl5X1MaP5s"}');
INSERT INTO public.access_tokens VALUES ('0caa864d-b3be-44e0-bd93-a9bfd472ca26', 'ed9a785f-98fc-48a7-95a2-6a2879fe760b', '2026-12-24 15:53:31+00', NULL, '{"claims":{"iss":"http://127.0.0.1:11000","aud":"https://tickets.example/mcp","sub":"user:acme:person2","jti":"0caa864d-b3be-44e0-bd93-a9bfd472ca26","iat":1798126711,"exp":1798127611,"scope":"tickets:read tickets:write","client_id":"mcp_client.e60d8452d4fc3ffd86e27050072e4916","client_epoch":0,"username":"person2@example.com","groups":["support"]},"kid":"8xpagsjI_kknJqcddaistTahLNPiTZ4exkl5X1MaP5s"}');
INSERT INTO public.accounts OVERRIDING SYSTEM VALUE VALUES ('acct_bd61b0b7fd51091a2214', 1, 'support/tickets', 'uid-tickets wMG68vplNyyDvFeBox0-4LzrN-eRcxfzOpKCX-U2cYk', 'user:local:lee', 'Support tickets', NULL, true, 'live', '4a2b1623-3ce4-4c88-a7a2-1e5f66d30df4', '\x01a6fc547e679ed18491849abd5b6099045c98f678d4c4d8ca9d7296783393f76a45e6d6f0e4c01727c5a5388da2bfdae5c0308d6532fd027b5f6814e1eabc0bf3bd0b05fe742930ab26b2c0495af8f677a4948273ddf5d9601244543969c081a3a61f224dbbdac051c816a8bfa1f36f34d3c7fabb97037b3dbdc1fb85b8d39b416c98b464b0fd339b8888c042b8a153e5595abab2c4', '2026-12-24 15:38:30.825085+00', NULL, NULL, NULL, '2026-12-24 15:38:30.825085+00', '2026-12-24 15:38:30.825085+00');
INSERT INTO public.approvals VALUES ('olVgDWsh19bbh6WtZpJ8bAsAPg06I3V5VhOmiJWhB6k', 'support/tickets', 'user:local:lee', 'OtwZ5PRbjhDQ8Vs2GvgsM42k7hyXM5QgnzJ0Acse3no', '\x0105f4307d70ba59e2d905f40274b902cac92ef3911cd9c1676ad16805486353a4cfc746758a0a928a7bf500e502873f4c0dcd0794edc4defb1617e01b3b6385a8fb516c890ca61c82b3fbc88b468a3984391794ba81a9b437f07fea73834d046a7e004931c08dfc7c291f4169abc45303190d2438a00d7ccc5ea1be16073feafdafc9cd81b163766b496c1ad4b303704fbb56d843b290b0746c881e1ee6c106082b829da851f00098847b201e3e0b76cf4ac0f5dd5be7f916748437dd1e3444df29b571f48a60c9cc7d9c84046292d00c5d179d7902a06130075a59d1be13cfdb8fa07234acb766ec0bc53b622264435774d36b8b07a77f2e3be6af814999586559bce493029f97c60730ba35109f194329f16c96d290e7cf99e895d86adbe82f36bb69', '{subject:user:local:lee}', '[]', 'pending', '2026-12-24 15:38:31.208608+00', '2026-12-24 16:38:31.208608+00');
INSERT INTO public.audit_chains VALUES (5, 'swc1.f.10.10.1798126710671069.1798126711143005.vqb5a7eFxXIh59AOFvQIQnoJkY7kEW0cKHYDPGBUfhc.30ILa20YPdQh_nX-joNQmmFUEeUkoXAjdPPNCiypBa8.ydVMLpK4w4bJ4el-WfBtJagicbKlwu3G6sGm-4lfJso.0878d3c3.ZsN9SSaLQ9NHOXCVxoUfE5xAVjatyypftPLVoCMhSzE-Dulmi82cg7ZUowFJ6KUgwXKBJXFilzqN_Spxt96CCg');
INSERT INTO public.audit_chains VALUES (6, 'swc1.g.2.2.1798126710758006.1798126711184006.DD1vgMOpaYld0ulHM6nTKQSaZwN66jXDuIR__s55rN8.1QSRlwe1Lx0CmgH8qqxm67AXk5FcS-ohmyx6lTKF1rQ.Hrnbdm5or-7TIqlA0vEA3FcaJraO2N5UOQFe9Z_1Q98.0878d3c3.dqPRtJbIfhBONtfBon4qWYiv0OV818FRpUl9vMUeVOsJxCulmn7AphjmzLixCl_ZTm_7QHkRVbU9jL7ZETtoCQ');
INSERT INTO public.audit_chains VALUES (7, 'swc1.h.2.2.1798126710897007.1798126711208007.k_PrDSlsw9JD7RQ2-mRuo3gEWmIpXw8qr8nZVnqxIsQ.RgBgfkAyadKAXDsL4JNfEnHzTIj-C1YAiCkwfMSYev0.tmHFUUGBaQzSkM4qYWXaXMsNVVUj7_ySc8fxUCIrj9U.0878d3c3.JuLDmJ3_Ti0YKfB9AcaZlWLslA1qi68HlwTVtpkgaOL4u9UMKn8xxR_NJYKuJGt24qoNyZx6f50WkL06kX3KAg');
INSERT INTO public.audit_chains VALUES (0, 'swc1.a.2.2.1798126710991000.1798126711319000.Cnx833T2YYDfHV_umdaOgOjFEipnZhlHLbtvJwGXV00.a-xfxMYSLCmqURHktR4LoRvTkCGnRHpFEfFutkgvyaI.-BFDQMD6lErgIYq9jBJY0kvr6RBcoCb7wrIw1h3lhcs.0878d3c3.ZeUUJ-VB9HM6QwXgbIkwQuu-fIctxZhD0IsOEt0oiADrfBXHGRC5K9bkwIpzB2Mk3YAwdgx3iNZT4x3NvyWMDw');
INSERT INTO public.audit_chains VALUES (1, 'swc1.b.3.3.1798126710998009.1798126711344001.cGMqFNTjXbDiFDwDeVVG6DGNJbgm4CkYP6D7isF8IS0.-VlSRwc4QClX0FWvLF7RJLjTgJ9P3_jOErGKtMqmrrY.BZK37OODWQloojYlc3wBQFcWOCunpaTav1RO9FGX5cE.0878d3c3.rwqFzGw9-zdGPEIeDqwS6MdzR5n5k_lJ-dAax83qOznWilTewJYZhBhuMgHHYOJpSvdWyEWM4zh9BJBvXuOVCg');
INSERT INTO public.audit_chains VALUES (2, 'swc1.c.2.2.1798126711053002.1798126711421002.203W5rAan5XALZ8tjNEdCFAU3FyU6N-iANybjvS5J1o.iBikhIdQ7rr-OO7nkhCMUS9DiwFZMFFYhIvW-rXIb9w.YpJShhjrBr9vljDN9IuTy4hWKIMekQ_JPi_PG7bxwwA.0878d3c3.8ZvsoGDKaWt4gJLBqrtw1zkRTDyNsZppG7wlZVJAdIH_qN6A1okI6IkV1Q7e8sh0Z0SlXhmc_dF5bKfiUnPaDQ');
INSERT INTO public.audit_chains VALUES (3, 'swc1.d.2.2.1798126711090003.1798126711428003.iBONhShBoFLl4D1j0gHiLXe5YrpSGKyKNCSbLIvwtHk.v2cBDFPwiW3u1ngb9bvPRyubP9cqrenGs0fw-K2a3Qs.CSg6lB3el4w13Td61gMAIwyeKUhyYebGZskLtTmv2lc.0878d3c3.4A9aJwuoFBkNJbmbW5Cs5R2TQ0Did5glCYg_g8vArrbLcG71QLJ_tUzSkNgAUDyEJOZ_Rhr-sKBzkVG0yc_wBA');
INSERT INTO public.audit_chains VALUES (4, 'swc1.e.2.4.1798126711097004.1798126711691020.g4FBXUVuSuRc9RIBoZm-DGmhSWqeqftIhntwDI-hyic.KiTn3uX2iYxeqb123nlad0YeyCUs2KKY6HspNw3ENVc.Bc5WA-xhVvx48OppPWtoykbPaS0MHGxJVRKulV4axSk.0878d3c3.FlrjW2mte1xdNX2nFxd6uuCZ2PwJHGLzkFc-lKleVunYEvi5f77WIg9MwXl_7FpGKT1cxHySHoe38R2-HuWjCg');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:30.671069+00', 'swc1.f.1.9.0.1798126710671069.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.vqb5a7eFxXIh59AOFvQIQnoJkY7kEW0cKHYDPGBUfhc._5Sd5zGllT-mupxySniAlEJwsU-k_dvcwoM68u74AaA.0878d3c3.Dq_ZhsHlSzht_0CBfjtQMlGmpbiiZq4Aj2O7RBf_W9ortYYU1a0XAkwqON1poVjlkcYAVqox79E2AemLQ_DaCw', '\x61ab969d12d5f19152615837551773fa92a1ec4cded0f9a281467e1b5d8628a2afad14c73e4b3b4567273fc83b8d3bd2e023cbd08fd27e39efc08e664104285e52aa91f447bc843c');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:30.758006+00', 'swc1.g.1.1.0.1798126710758006.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.DD1vgMOpaYld0ulHM6nTKQSaZwN66jXDuIR__s55rN8.XU6g0JltvoBjq93S0x8ovq-74SVT8NBhm1TBIFJ8bYE.0878d3c3.skTDWd6LOgfYp4fcLsdmGuNlDApHO3meQyLr1dZTcHiLWuMt3MbJZai4guGvHwhVpPm5ApUpEwvVo1Olp3J4CQ', '\x75a7c9e70e491280');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:30.897007+00', 'swc1.h.1.1.0.1798126710897007.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.k_PrDSlsw9JD7RQ2-mRuo3gEWmIpXw8qr8nZVnqxIsQ.Tw0kkhk4OhScRFhJR1l6T84A6peRrjxTLh2cVDhFjjY.0878d3c3.MHsWdKIJWtf5DGXkq1Df8pFIQRhLJW6rYPK2Kd5cU08Vr3rTRMzwLwsqdNP_WmurMeo4bPJKhgbk5MSjihaeDg', '\xe52065336d6ae6e6');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:30.991+00', 'swc1.a.1.1.0.1798126710991000.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.Cnx833T2YYDfHV_umdaOgOjFEipnZhlHLbtvJwGXV00.78InMxO7ygLKSCNzm_ZIL3LiY0d172WBTxzGhJvIuA0.0878d3c3.845_qQYxc4m51g3LS2kdCcT-Iwfq_a_SxYh216ou8MVvbK3OcaKThtHNQ6nceMw5RNwaGd4UBqSNktXp7inaCA', '\x211bca27278ee079');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:30.998009+00', 'swc1.b.1.2.0.1798126710998009.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.cGMqFNTjXbDiFDwDeVVG6DGNJbgm4CkYP6D7isF8IS0.Jq1jnmGslNIIEPiFKrYjPoZjvnaT_hW49keXYzmfU9s.0878d3c3.ElWaHx-AMHnqB6sOiFZgns0NdtznIsPbWkra9i6n3HddKuX_5lNiWirYd7ZVzSdDP8s6sBNrpQ614r5aZIEVCA', '\xd331ba2e66afe7d27e4705fa3c1ca68e');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:31.053002+00', 'swc1.c.1.1.0.1798126711053002.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.203W5rAan5XALZ8tjNEdCFAU3FyU6N-iANybjvS5J1o.xIWM-SNw3JYWG4awSki5GVuIO1OpHsC3gds7af9DK8I.0878d3c3.l-L45ETIUGzF4z8JQ-8Uk2RlKwifl7UfAzXSso8Vq2pIDzz-3ItJQD2Wz29bj0VHnlHyDisqfu5UgUDbkqqZAw', '\x12a2f9940dc27bc9');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:31.090003+00', 'swc1.d.1.1.0.1798126711090003.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.iBONhShBoFLl4D1j0gHiLXe5YrpSGKyKNCSbLIvwtHk.xghomV8mHU8dFF6DVlkRzGU_pVn7sJPeo83wgL-BwL4.0878d3c3.FVzVaBpriRvJ00g2UpmSaDgIZUMYwfV1Po5rfzu4mRyghiUON3Yunkmy6IP4Fc3WDixy8gsw3yu05lbEXkhXDg', '\x00178b71650410f0');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:31.097004+00', 'swc1.e.1.1.0.1798126711097004.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA.g4FBXUVuSuRc9RIBoZm-DGmhSWqeqftIhntwDI-hyic.LMCpDo6QRtumDnJE7Wtg5VoWmuyiIAp9EcyU5NTj1iI.0878d3c3.uidaL7q62nsSnkBmlXQ6TmxzUodhi8ReRoodkoWqq0fACZezCP-J2BLHGRUgbrFiSUpAqhvy2JelnfE70vVzDQ', '\x95eaf498bfaacf59');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:31.143005+00', 'swc1.f.10.10.1798126710671069.1798126711143005.vqb5a7eFxXIh59AOFvQIQnoJkY7kEW0cKHYDPGBUfhc.30ILa20YPdQh_nX-joNQmmFUEeUkoXAjdPPNCiypBa8.ydVMLpK4w4bJ4el-WfBtJagicbKlwu3G6sGm-4lfJso.0878d3c3.ZsN9SSaLQ9NHOXCVxoUfE5xAVjatyypftPLVoCMhSzE-Dulmi82cg7ZUowFJ6KUgwXKBJXFilzqN_Spxt96CCg', '\xb2a338afdce35457');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:31.184006+00', 'swc1.g.2.2.1798126710758006.1798126711184006.DD1vgMOpaYld0ulHM6nTKQSaZwN66jXDuIR__s55rN8.1QSRlwe1Lx0CmgH8qqxm67AXk5FcS-ohmyx6lTKF1rQ.Hrnbdm5or-7TIqlA0vEA3FcaJraO2N5UOQFe9Z_1Q98.0878d3c3.dqPRtJbIfhBONtfBon4qWYiv0OV818FRpUl9vMUeVOsJxCulmn7AphjmzLixCl_ZTm_7QHkRVbU9jL7ZETtoCQ', '\xc3b67960c26784e9');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:31.208007+00', 'swc1.h.2.2.1798126710897007.1798126711208007.k_PrDSlsw9JD7RQ2-mRuo3gEWmIpXw8qr8nZVnqxIsQ.RgBgfkAyadKAXDsL4JNfEnHzTIj-C1YAiCkwfMSYev0.tmHFUUGBaQzSkM4qYWXaXMsNVVUj7_ySc8fxUCIrj9U.0878d3c3.JuLDmJ3_Ti0YKfB9AcaZlWLslA1qi68HlwTVtpkgaOL4u9UMKn8xxR_NJYKuJGt24qoNyZx6f50WkL06kX3KAg', '\x3ef5d07d007b4711');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:31.319+00', 'swc1.a.2.2.1798126710991000.1798126711319000.Cnx833T2YYDfHV_umdaOgOjFEipnZhlHLbtvJwGXV00.a-xfxMYSLCmqURHktR4LoRvTkCGnRHpFEfFutkgvyaI.-BFDQMD6lErgIYq9jBJY0kvr6RBcoCb7wrIw1h3lhcs.0878d3c3.ZeUUJ-VB9HM6QwXgbIkwQuu-fIctxZhD0IsOEt0oiADrfBXHGRC5K9bkwIpzB2Mk3YAwdgx3iNZT4x3NvyWMDw', '\x4853e166e91fee29');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:31.344001+00', 'swc1.b.3.3.1798126710998009.1798126711344001.cGMqFNTjXbDiFDwDeVVG6DGNJbgm4CkYP6D7isF8IS0.-VlSRwc4QClX0FWvLF7RJLjTgJ9P3_jOErGKtMqmrrY.BZK37OODWQloojYlc3wBQFcWOCunpaTav1RO9FGX5cE.0878d3c3.rwqFzGw9-zdGPEIeDqwS6MdzR5n5k_lJ-dAax83qOznWilTewJYZhBhuMgHHYOJpSvdWyEWM4zh9BJBvXuOVCg', '\xf9ed9c24429843d8');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:31.421002+00', 'swc1.c.2.2.1798126711053002.1798126711421002.203W5rAan5XALZ8tjNEdCFAU3FyU6N-iANybjvS5J1o.iBikhIdQ7rr-OO7nkhCMUS9DiwFZMFFYhIvW-rXIb9w.YpJShhjrBr9vljDN9IuTy4hWKIMekQ_JPi_PG7bxwwA.0878d3c3.8ZvsoGDKaWt4gJLBqrtw1zkRTDyNsZppG7wlZVJAdIH_qN6A1okI6IkV1Q7e8sh0Z0SlXhmc_dF5bKfiUnPaDQ', '\xd12c0f840fabdbf1');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:31.428003+00', 'swc1.d.2.2.1798126711090003.1798126711428003.iBONhShBoFLl4D1j0gHiLXe5YrpSGKyKNCSbLIvwtHk.v2cBDFPwiW3u1ngb9bvPRyubP9cqrenGs0fw-K2a3Qs.CSg6lB3el4w13Td61gMAIwyeKUhyYebGZskLtTmv2lc.0878d3c3.4A9aJwuoFBkNJbmbW5Cs5R2TQ0Did5glCYg_g8vArrbLcG71QLJ_tUzSkNgAUDyEJOZ_Rhr-sKBzkVG0yc_wBA', '\x5bb9615345e31633');
INSERT INTO public.audit_checkpoints_20261224 VALUES ('2026-12-24 15:38:31.69102+00', 'swc1.e.2.4.1798126711097004.1798126711691020.g4FBXUVuSuRc9RIBoZm-DGmhSWqeqftIhntwDI-hyic.KiTn3uX2iYxeqb123nlad0YeyCUs2KKY6HspNw3ENVc.Bc5WA-xhVvx48OppPWtoykbPaS0MHGxJVRKulV4axSk.0878d3c3.FlrjW2mte1xdNX2nFxd6uuCZ2PwJHGLzkFc-lKleVunYEvi5f77WIg9MwXl_7FpGKT1cxHySHoe38R2-HuWjCg', '\x445fc4bfe0f8a99e1efdb0b35c05b68927bbddced9d94c34');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:30.671005+00', '2026-12-24 15:38:30.169+00', 1, 5, 'server.registered', 'support/tickets', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '6455a5ac30a712fd', NULL, NULL, NULL, NULL, '{"uid":"uid-tickets","url":"http://127.0.0.1:11002/mcp","upstream":{"port":46197,"path":"/mcp","host":"127.0.0.1:46197"},"maxRequestBytes":4194304,"logLevel":"info","tokenLifetimeSeconds":900,"scopes":[{"name":"tickets:read","implies":[],"tools":["search_*","get_ticket"],"resources":["tickets://public/*"],"prompts":["summarise"]},{"name":"tickets:write","implies":["tickets:read"],"tools":["close_ticket"],"resources":[],"prompts":[]},{"name":"tickets:admin","implies":[],"tools":["purge"],"resources":["tickets://*"],"prompts":["audit"]}],"scopeDescriptions":[{"name":"tickets:read"},{"name":"tickets:write"},{"name":"tickets:admin"}]}', '\xb24568d666488b7115e734fab24d65553cdf4694bd2121bb4eb07371399ce838');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:30.671013+00', '2026-12-24 15:38:30.169+00', 2, 5, 'policy.added', 'support/tickets', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'tickets', '6455a5ac30a712fd', NULL, NULL, NULL, NULL, '{"mode":"Enforce","grants":[{"scopes":["tickets:read"],"subjects":["client:support/reader"]},{"scopes":["tickets:write"],"subjects":["client:support/writer"]}],"rules":[]}', '\xd0583dc506b873df8e25f13ca6092c3419f2a89afc4efffded51c8e26e86953f');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:30.671021+00', '2026-12-24 15:38:30.179+00', 3, 5, 'client.registered', NULL, NULL, NULL, NULL, 'reader.support', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"resource":"support/reader","uid":"uid-reader","clientId":"reader.support","grantTypes":["client_credentials"]}', '\xd6de7bfd7f1833878ff4ee691429ffdfc9728267feb30a3fc643ee0d3d277f9a');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:30.671029+00', '2026-12-24 15:38:30.186+00', 4, 5, 'client.registered', NULL, NULL, NULL, NULL, 'writer.support', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"resource":"support/writer","uid":"uid-writer","clientId":"writer.support","grantTypes":["client_credentials"]}', '\x2383e79929c5b1ab442e63aa4ad8cbe648ccc2ed8a9835e259d485ec3069ce65');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:30.671037+00', '2026-12-24 15:38:30.194+00', 5, 5, 'server.changed', 'support/tickets', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '8bf2e4cfb39b03e3', NULL, NULL, NULL, NULL, '{"changed":["scopeDescriptions","displayName","contact"],"scopeDescriptions":[{"name":"tickets:read","description":"Read support tickets"},{"name":"tickets:write","description":"Change tickets","permits":["create and close tickets","issue refunds"]},{"name":"tickets:admin"}],"displayName":"Support tickets","contact":"support-leads@example.com"}', '\xd6f85b407cf5c3eeed4c83548cce9bae9428794b019aa9621346176895d57228');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:30.671045+00', '2026-12-24 15:38:30.194+00', 6, 5, 'policy.changed', 'support/tickets', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'tickets', '8bf2e4cfb39b03e3', NULL, NULL, NULL, NULL, '{"mode":"Enforce","grants":[{"scopes":["tickets:read"],"subjects":["client:support/reader"]},{"scopes":["tickets:write"],"subjects":["client:support/writer"]},{"scopes":["tickets:read"],"subjects":["group:staff"]},{"scopes":["tickets:write"],"subjects":["group:support"]}],"rules":[]}', '\xdbcdaf4b548f03306a24aa775d27e09a47941ca1256e593f4e329b8853bf603e');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:30.671053+00', '2026-12-24 15:38:30.231+00', 7, 5, 'client.registered', NULL, NULL, NULL, NULL, 'platform.support', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"resource":"support/platform","uid":"uid-platform","clientId":"platform.support","grantTypes":["client_credentials"],"isTrusted":true}', '\x04f10ea9cabf2aed9421d833ba4a62fda8d7137a6bab86f06cef3bc870d771d0');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:30.671061+00', '2026-12-24 15:38:30.24+00', 8, 5, 'server.changed', 'support/tickets', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '4620809360cc69fb', NULL, NULL, NULL, NULL, '{"changed":["url","connector","provider"],"url":"https://tickets.example/mcp","connector":{"name":"Support tickets","header":"authorization","prefix":"Bearer ","argument":"account","isOptional":true,"digest":"wMG68vplNyyDvFeBox0-4LzrN-eRcxfzOpKCX-U2cYk"},"provider":{"apiKey":{}}}', '\xf983b62ed534a3378cbdb397bd95c13ac71b5f13d84d16f8a63fc37accc0f59c');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:30.671069+00', '2026-12-24 15:38:30.24+00', 9, 5, 'policy.changed', 'support/tickets', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'tickets', '4620809360cc69fb', NULL, NULL, NULL, NULL, '{"mode":"Enforce","grants":[{"scopes":["tickets:read"],"subjects":["client:support/reader"]},{"scopes":["tickets:write"],"subjects":["client:support/writer"]},{"scopes":["tickets:read"],"subjects":["group:staff"]},{"scopes":["tickets:write"],"subjects":["group:support"]},{"scopes":["tickets:read"],"subjects":["group:support"],"via":["client:support/platform"]}],"rules":[{"name":"ask","tools":["close_ticket"],"action":"RequireApproval"},{"name":"no-secrets","tools":["search_*"],"when":"args.text.contains(\"password\")","action":"Deny"}]}', '\xbea6f96bb785c57221e7d00e16f408427a09918ee4116d1c2876033c60547e17');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:30.758006+00', '2026-12-24 15:38:30.757+00', 1, 6, 'sign_in', NULL, 'user:local:lee', 'lee', NULL, NULL, 'local', NULL, 'allow', NULL, NULL, NULL, NULL, '65ea0908-7878-43a7-b7a8-36af1c3988f1', NULL, NULL, NULL, '{"groups":["support"],"address":"127.0.0.1"}', '\x0c3d6f80c3a969895dd2e94733a9d329049a67037aea35c3b8847ffece79acdf');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:30.897007+00', '2026-12-24 15:38:30.896+00', 1, 7, 'token.issued', 'support/tickets', 'user:local:lee', 'lee', NULL, 'mcp_client.e60d8452d4fc3ffd86e27050072e4916', 'authorization_code', NULL, 'allow', NULL, NULL, NULL, '4620809360cc69fb', '0d289059-5d21-4996-bac2-ee334a8b7d4c', '2bcb8275-35d6-41b5-bea2-0e07f5c84c29', NULL, NULL, '{"scopes":["tickets:read","tickets:write"],"expiresAt":"2026-12-24T15:53:30.000Z","grant":"39d935b9-1db8-416e-bfa7-9c42007be730","address":"127.0.0.1"}', '\x93f3eb0d296cc3d243ed1436fa646ea378045a62295f0f2aafc9d9567ab122c4');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:30.991+00', '2026-12-24 15:38:30.99+00', 1, 0, 'sign_in', NULL, 'user:acme:person1', 'person1@example.com', NULL, NULL, 'acme', NULL, 'allow', NULL, NULL, NULL, NULL, '2c475ab5-73b2-45df-90ca-f71f0d77c470', NULL, NULL, NULL, '{"groups":["support"],"address":"127.0.0.1"}', '\x0a7c7cdf74f66180df1d5fee99d68e80e8c5122a676619472dbb6f270197574d');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:30.998001+00', '2026-12-24 15:38:30.831+00', 1, 1, 'account.linked', 'support/tickets', 'user:local:lee', 'lee', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'e96e61b3-a65e-453c-8428-ca79abd6710c', NULL, NULL, NULL, '{"account":"acct_bd61b0b7fd51091a2214","label":"Support tickets"}', '\x05e7c537ab42d6f8e2e67e4c710775d3f2fbdf97b5e9fa1104a7ad5b74235712');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:30.998009+00', '2026-12-24 15:38:30.876+00', 2, 1, 'consent', 'support/tickets', 'user:local:lee', 'lee', NULL, 'mcp_client.e60d8452d4fc3ffd86e27050072e4916', 'authorization_code', NULL, 'allow', NULL, NULL, NULL, '4620809360cc69fb', '162ac24f-b3e9-40aa-a798-a50374422935', NULL, NULL, NULL, '{"clientName":"Test app","scopes":["tickets:read","tickets:write"],"grant":"39d935b9-1db8-416e-bfa7-9c42007be730"}', '\x70632a14d4e35db0e2143c03795546e8318d25b826e029183fa0fb8ac17c212d');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:31.053002+00', '2026-12-24 15:38:31.053+00', 1, 2, 'token.issued', 'support/tickets', 'user:acme:person1', 'person1@example.com', NULL, 'mcp_client.5a0da031637af80d523c890cf7a47f06', 'authorization_code', NULL, 'allow', NULL, NULL, NULL, '4620809360cc69fb', 'd3316a8a-3281-4142-9490-c1b236ea53d0', 'abd74f73-8534-4da4-a9a5-defa2815ea54', NULL, NULL, '{"scopes":["tickets:read","tickets:write"],"expiresAt":"2026-12-24T15:53:31.000Z","grant":"197079ed-3e0a-41e1-82b8-e51c526ccc2d","address":"127.0.0.1"}', '\xdb4dd6e6b01a9f95c02d9f2d8cd11d085014dc5c94e8dfa200dc9b8ef4b9275a');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:31.090003+00', '2026-12-24 15:38:31.089+00', 1, 3, 'sign_in', NULL, 'user:acme:person2', 'person2@example.com', NULL, NULL, 'acme', NULL, 'allow', NULL, NULL, NULL, NULL, '22e86d81-72b4-409f-a586-ea10d843b8ee', NULL, NULL, NULL, '{"groups":["support"],"address":"127.0.0.1"}', '\x88138d852841a052e5e03d63d201e22d77b962ba5218ac8a34249b2c8bf0b479');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:31.097004+00', '2026-12-24 15:38:31.043+00', 1, 4, 'consent', 'support/tickets', 'user:acme:person1', 'person1@example.com', NULL, 'mcp_client.5a0da031637af80d523c890cf7a47f06', 'authorization_code', NULL, 'allow', NULL, NULL, NULL, '4620809360cc69fb', 'fbd8bd6f-344a-4fa1-9592-2aea6a59043c', NULL, NULL, NULL, '{"clientName":"Test app","scopes":["tickets:read","tickets:write"],"grant":"197079ed-3e0a-41e1-82b8-e51c526ccc2d"}', '\x8381415d456e4ae45cf51201a199be0c69a1496a9ea9fb48867b700c8fa1ca27');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:31.143005+00', '2026-12-24 15:38:31.142+00', 10, 5, 'token.issued', 'support/tickets', 'user:acme:person2', 'person2@example.com', NULL, 'mcp_client.e60d8452d4fc3ffd86e27050072e4916', 'authorization_code', NULL, 'allow', NULL, NULL, NULL, '4620809360cc69fb', '9ea8be8c-0ab0-437b-ab51-905035f1f321', '0caa864d-b3be-44e0-bd93-a9bfd472ca26', NULL, NULL, '{"scopes":["tickets:read","tickets:write"],"expiresAt":"2026-12-24T15:53:31.000Z","grant":"ed9a785f-98fc-48a7-95a2-6a2879fe760b","address":"127.0.0.1"}', '\xdf420b6b6d183dd421fe75fe8e83509a615411e524a1702374f3cd0a2ca905af');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:31.184006+00', '2026-12-24 15:38:31.133+00', 2, 6, 'consent', 'support/tickets', 'user:acme:person2', 'person2@example.com', NULL, 'mcp_client.e60d8452d4fc3ffd86e27050072e4916', 'authorization_code', NULL, 'allow', NULL, NULL, NULL, '4620809360cc69fb', 'bf3f774c-bb1b-4368-9af9-be69b53d8eb1', NULL, NULL, NULL, '{"clientName":"Test app","scopes":["tickets:read","tickets:write"],"grant":"ed9a785f-98fc-48a7-95a2-6a2879fe760b"}', '\xd504919707b52f1d029a01fcaaac66ebb01793915c4bea219b2c7a953285d6b4');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:31.208007+00', '2026-12-24 15:38:31.186+00', 2, 7, 'call', 'support/tickets', 'user:local:lee', 'lee', NULL, 'mcp_client.e60d8452d4fc3ffd86e27050072e4916', 'tools/call', 'get_ticket', 'allow', NULL, NULL, 'tickets', '4620809360cc69fb', '8fe37864-f458-481e-b21a-19067636a0b7', '2bcb8275-35d6-41b5-bea2-0e07f5c84c29', 'pod', NULL, '{"account":"acct_bd61b0b7fd51091a2214"}', '\x4600607e403269d2805c3b0be0935f1271f34c88fe0b56008829307cc4987afd');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:31.319+00', '2026-12-24 15:38:31.319+00', 2, 0, 'token.issued', 'support/tickets', 'client:support/reader', NULL, NULL, 'reader.support', 'client_credentials', NULL, 'allow', NULL, NULL, NULL, '4620809360cc69fb', 'b3669a74-9573-4ffa-a62c-661248589e11', '398214c4-2f2f-490b-b0cc-0ff90de22b9b', NULL, NULL, '{"scopes":["tickets:read"],"expiresAt":"2026-12-24T15:53:31.000Z","address":"127.0.0.1"}', '\x6bec5fc4c6122c29aa5111e4b51e0ba11bd39021a7447a4511f16eb6482fc9a2');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:31.344001+00', '2026-12-24 15:38:31.343+00', 3, 1, 'token.issued', 'support/tickets', 'client:support/reader', NULL, NULL, 'reader.support', 'client_credentials', NULL, 'allow', NULL, NULL, NULL, '4620809360cc69fb', 'd6da69e8-4c8d-4872-914b-a1f7c0c54158', '3a18ee70-dde0-4f69-b8ad-326fb63c920b', NULL, NULL, '{"scopes":["tickets:read"],"expiresAt":"2026-12-24T15:53:31.000Z","address":"127.0.0.1"}', '\xf95952470738402957d055af2c5ed124b8d3809f4fdff8ce12b18ab4caa6aeb6');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:31.421002+00', '2026-12-24 15:38:31.217+00', 2, 2, 'call', 'support/tickets', 'user:local:lee', 'lee', NULL, 'mcp_client.e60d8452d4fc3ffd86e27050072e4916', 'tools/call', 'close_ticket', 'deny', 'approval_required', 'ask', 'tickets', '4620809360cc69fb', '0bcc094e-c0a6-424a-90e4-318dafdd60b3', '2bcb8275-35d6-41b5-bea2-0e07f5c84c29', 'pod', NULL, '{"message":"A person must approve this call, at `data.url`. It can then be made again.","approval":"olVgDWsh19bbh6WtZpJ8bAsAPg06I3V5VhOmiJWhB6k"}', '\x8818a4848750eebafe38eee792108c512f438b0159305158848bd6fab5c86fdc');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:31.428003+00', '2026-12-24 15:38:31.426+00', 2, 3, 'keys.rotated', NULL, NULL, NULL, 'admin-key:edcac88f', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '8894e063-2c9d-43a4-a994-06b3ec1af46f', NULL, NULL, NULL, '{"revokeAll":false}', '\xbf67010c53f0896deed6781bf5bbcf472b9b3fd72aade9c6b347f0f8ad9add0b');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:31.691004+00', '2026-12-24 15:38:31.212+00', 2, 4, 'approval.requested', 'support/tickets', 'user:local:lee', 'lee', NULL, 'mcp_client.e60d8452d4fc3ffd86e27050072e4916', 'tools/call', 'close_ticket', NULL, NULL, 'ask', 'tickets', '4620809360cc69fb', NULL, NULL, NULL, NULL, '{"approval":"olVgDWsh19bbh6WtZpJ8bAsAPg06I3V5VhOmiJWhB6k","url":"http://127.0.0.1:11000/approvals/olVgDWsh19bbh6WtZpJ8bAsAPg06I3V5VhOmiJWhB6k","approvers":["subject:user:local:lee"]}', '\xb21303b254a529397e22f79efa5f7dbf05f579f3485e26cc6103a552c5d6b3fc');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:31.691012+00', '2026-12-24 15:38:31.234+00', 3, 4, 'grant.revoked', 'support/tickets', 'user:acme:person1', 'person1@example.com', 'admin-key:edcac88f', 'mcp_client.5a0da031637af80d523c890cf7a47f06', NULL, NULL, NULL, 'by_admin', NULL, NULL, NULL, '3ad495b4-a10b-4a37-82e7-a2524b7a0813', NULL, NULL, NULL, '{"grant":"197079ed-3e0a-41e1-82b8-e51c526ccc2d","audience":"https://tickets.example/mcp","scopes":["tickets:read","tickets:write"]}', '\xd3ae8839f99e900b33bca68cde613ab6d0b70e457ce0fe1913bcf726c53756d6');
INSERT INTO public.audit_events_20261224 VALUES ('2026-12-24 15:38:31.69102+00', '2026-12-24 15:38:31.437+00', 4, 4, 'server.changed', 'support/tickets', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '47cf07d9feb81023', NULL, NULL, NULL, NULL, '{"changed":["displayName","connector"],"displayName":"Tickets","connector":{"name":"Tickets","header":"authorization","prefix":"Bearer ","argument":"account","isOptional":true,"digest":"wMG68vplNyyDvFeBox0-4LzrN-eRcxfzOpKCX-U2cYk"}}', '\x2a24e7dee5f6898c5ea9bd76de795a77461ec8252cd8a298e87b29370dc43557');
INSERT INTO public.audit_streams VALUES ('support/tickets pod 7e390812-4268-4102-a9a3-71d81786cb04', 2, '2026-12-24 15:38:31.420251+00');
INSERT INTO public.caller_days VALUES ('user:local:lee', '2026-12-24 00:00:00+00', 2, 32768);
INSERT INTO public.caller_slots VALUES ('credentials user:acme:person1', '2026-12-24 15:35:00+00', 0, 1, 0, 'person1@example.com', NULL, NULL, NULL, '2026-12-24 15:38:31.621016+00');
INSERT INTO public.caller_slots VALUES ('credentials user:acme:person2', '2026-12-24 15:35:00+00', 0, 1, 0, 'person2@example.com', NULL, NULL, NULL, '2026-12-24 15:38:31.621016+00');
INSERT INTO public.caller_slots VALUES ('credentials user:local:lee', '2026-12-24 15:35:00+00', 0, 1, 0, 'lee', NULL, NULL, NULL, '2026-12-24 15:38:31.621016+00');
INSERT INTO public.caller_slots VALUES ('user:local:lee', '2026-12-24 15:35:00+00', 2, 1, 0, 'lee', 'mcp_client.e60d8452d4fc3ffd86e27050072e4916', 'support/tickets', NULL, '2026-12-24 15:38:31.621016+00');
INSERT INTO public.clients VALUES ('support/reader', 'uid-reader', '1970-01-01 00:00:00+00', 'reader.support', 1798126710177336, '{client_credentials}', NULL, '[{"hash": "sha256:81x-jYWeCtlzO73FhaxKIl5_TTHDrCwL6G6C45LGP5M"}]', '{}');
INSERT INTO public.clients VALUES ('support/writer', 'uid-writer', '1970-01-01 00:00:00+00', 'writer.support', 1798126710186122, '{client_credentials}', NULL, '[{"hash": "sha256:Hh2kKLB8ZHDcp_9xGTqikjTdfRkwxViTy-2tdxjfM9g"}]', '{}');
INSERT INTO public.clients VALUES ('support/platform', 'uid-platform', '1970-01-01 00:00:00+00', 'platform.support', 1798126710231264, '{client_credentials}', NULL, '[{"hash": "sha256:-uUa7yTAOh-7BfHrJNC-cnNh-OIUnTWfZGVCy4b2Gio"}]', '{"isTrusted":true}');
INSERT INTO public.connectors VALUES ('support/tickets', '{pod}', NULL, NULL);
INSERT INTO public.grants OVERRIDING SYSTEM VALUE VALUES ('39d935b9-1db8-416e-bfa7-9c42007be730', 1, 'user:local:lee', 'mcp_client.e60d8452d4fc3ffd86e27050072e4916', NULL, 'Test app', 'https://tickets.example/mcp', '{tickets:read,tickets:write}', 'http://127.0.0.1:33418/callback', 'sha256:vfyIG_L9RGbj8gK55-YVroyEQhvV7hOp8GR2YCcfnrI', 'WQwsWPVZpP-Ca-kWjq1CaaLOJEafke58kbjWAcmPCJo', 'sha256:emOXbZ9tIq8rFAg6zwpW0P7aMG2thN1due6idSMsU7k', 0, '{}', '2026-12-24 15:38:30.872496+00', '2026-12-24 15:38:30.894415+00', '2027-01-23 15:38:30.894415+00', NULL, NULL, 'consent', NULL, NULL, NULL, '{}', NULL, '{}');
INSERT INTO public.grants OVERRIDING SYSTEM VALUE VALUES ('ed9a785f-98fc-48a7-95a2-6a2879fe760b', 3, 'user:acme:person2', 'mcp_client.e60d8452d4fc3ffd86e27050072e4916', NULL, 'Test app', 'https://tickets.example/mcp', '{tickets:read,tickets:write}', 'http://127.0.0.1:33418/callback', 'sha256:TWEyP0NMFTKYJkY3FCM9fJc29QZd35mW3WNJ1iqmnu8', 'LV01iHVuKF-xCmlJx7ft4vI_eG8zU957xhnQsVVyD54', 'sha256:Vq8kd1EW-XPA5dlbF7ooPfNCJ3e0CAsZLVf5VC3MqV4', 0, '{}', '2026-12-24 15:38:31.13174+00', '2026-12-24 15:38:31.141631+00', '2027-01-23 15:38:31.141631+00', NULL, NULL, 'consent', NULL, NULL, NULL, '{}', NULL, '{}');
INSERT INTO public.grants OVERRIDING SYSTEM VALUE VALUES ('197079ed-3e0a-41e1-82b8-e51c526ccc2d', 2, 'user:acme:person1', 'mcp_client.5a0da031637af80d523c890cf7a47f06', NULL, 'Test app', 'https://tickets.example/mcp', '{tickets:read,tickets:write}', 'http://127.0.0.1:33418/callback', 'sha256:-VblcmEg5v9CrKAi0xOZh8J6pat5uH0bJ-oRvtFVWvE', 'CRIAEfPoroLR_NBNTekChHE_57IgvD4VWEcubdgMNJw', 'sha256:ow5j0xWvEspLrKA7Nv4XUS1m4Y70Nk5aGYtblrRJiVM', 0, '{}', '2026-12-24 15:38:31.040863+00', '2026-12-24 15:38:31.052128+00', '2026-12-24 15:38:31.225726+00', '2026-12-24 15:38:31.225726+00', 'by_admin', 'consent', NULL, NULL, NULL, '{}', NULL, '{}');
INSERT INTO public.jobs VALUES ('envelope key', 'BS4qJqJCnSGH1cVQ6YiDSWmpnaa5AHabzhVhD4RqBHQ');
INSERT INTO public.jobs VALUES ('tally', '[1798126711319000,1798126711344001,1798126711421002,1798126711428003,1798126711691020,1798126711143005,1798126711184006,1798126711208007]');
INSERT INTO public.known_names VALUES ('server', 'tickets', 'support/tickets', '2026-12-24 00:00:00+00');
INSERT INTO public.known_names VALUES ('subject', 'lee', 'user:local:lee', '2026-12-24 00:00:00+00');
INSERT INTO public.known_names VALUES ('subject', 'person1@example.com', 'user:acme:person1', '2026-12-24 00:00:00+00');
INSERT INTO public.known_names VALUES ('subject', 'person2@example.com', 'user:acme:person2', '2026-12-24 00:00:00+00');
INSERT INTO public.kysely_migration VALUES ('0001-initial', '2026-12-24T15:38:29.847Z');
INSERT INTO public.kysely_migration VALUES ('0002-people', '2026-12-24T15:38:29.877Z');
INSERT INTO public.kysely_migration VALUES ('0003-agents', '2026-12-24T15:38:29.888Z');
INSERT INTO public.kysely_migration VALUES ('0004-guardrails', '2026-12-24T15:38:29.893Z');
INSERT INTO public.kysely_migration VALUES ('0005-audit', '2026-12-24T15:38:29.928Z');
INSERT INTO public.kysely_migration VALUES ('0006-accounts', '2026-12-24T15:38:29.936Z');
INSERT INTO public.kysely_migration_lock VALUES ('migration_lock', 0);
INSERT INTO public.outside_clients OVERRIDING SYSTEM VALUE VALUES ('mcp_client.e60d8452d4fc3ffd86e27050072e4916', 1, '{"name":"Test app","redirectUris":["http://127.0.0.1:33418/callback"],"grantTypes":["authorization_code","refresh_token"],"methods":["none"]}', NULL, 'sha256:2lE0LzHsNQXrRqsFjhnRjaSlIA5ri1RwVmTpkS5ZDEg', '2026-12-24 15:38:30.721623+00', true, NULL, NULL);
INSERT INTO public.outside_clients OVERRIDING SYSTEM VALUE VALUES ('mcp_client.5a0da031637af80d523c890cf7a47f06', 2, '{"name":"Test app","redirectUris":["http://127.0.0.1:33418/callback"],"grantTypes":["authorization_code","refresh_token"],"methods":["none"]}', NULL, 'sha256:rClDAnkuUdrL1YM8X95cTQ-YmotRZU8m1JySvU3nSU4', '2026-12-24 15:38:30.903887+00', true, NULL, NULL);
INSERT INTO public.people VALUES ('user:local:lee', 'local', 'local', 'lee', 'lee', '{support}', '\x01319b17d3a0e7ac8b043509b06bbe818cfd85386bea5fff13ef3eaba77527022650609dc74714d2a31372eae2775052d4c1146552855e407ea1f5c56dab9e92299f4b3f4e7bc513', '2026-12-24 15:38:30.756391+00', NULL, NULL, NULL);
INSERT INTO public.people VALUES ('user:acme:person1', 'acme', 'http://127.0.0.1:11001/', 'person1@example.com', 'person1', '{support}', '\x0118b747f30eea58d5fac71cdd544fe840222368e78c837a7f1ddb2b70d52b16b9357d9a99f5952144a31b03ab940e0907abb1ad22cab866bda21fbde3bae0a4ca14c1486c92ee30', '2026-12-24 15:38:30.989628+00', NULL, NULL, NULL);
INSERT INTO public.people VALUES ('user:acme:person2', 'acme', 'http://127.0.0.1:11001/', 'person2@example.com', 'person2', '{support}', '\x01733425e100648e19e3b733767bc55fdef3205a5dbdcae2f48927220cc48e6297e71b69cec080ac9009938d387cadaf5418b184cabd1cf53ed3600ceda4271e21e9585ce5daf247', '2026-12-24 15:38:31.088783+00', NULL, NULL, NULL);
INSERT INTO public.revocations VALUES ('abd74f73-8534-4da4-a9a5-defa2815ea54', 'https://tickets.example/mcp', '2026-12-24 16:53:31+00', '801');
INSERT INTO public.revocations VALUES ('revoked', NULL, '2126-11-30 15:38:29+00', '804');
INSERT INTO public.servers VALUES ('support/tickets', 'support', 'uid-tickets', '1970-01-01 00:00:00+00', 'https://tickets.example/mcp', 900, '47cf07d9feb81023', '{"version":"47cf07d9feb81023","url":"https://tickets.example/mcp","displayName":"Tickets","upstream":{"port":46197,"path":"/mcp","host":"127.0.0.1:46197"},"connector":{"name":"Tickets","header":"authorization","prefix":"Bearer ","argument":"account","isOptional":true,"digest":"wMG68vplNyyDvFeBox0-4LzrN-eRcxfzOpKCX-U2cYk"},"maxRequestBytes":4194304,"logLevel":"info","policy":{"scopes":[{"name":"tickets:read","implies":[],"tools":["search_*","get_ticket"],"resources":["tickets://public/*"],"prompts":["summarise"]},{"name":"tickets:write","implies":["tickets:read"],"tools":["close_ticket"],"resources":[],"prompts":[]},{"name":"tickets:admin","implies":[],"tools":["purge"],"resources":["tickets://*"],"prompts":["audit"]}],"grants":[{"policy":"tickets","scopes":["tickets:read"],"subjects":["client:support/reader"]},{"policy":"tickets","scopes":["tickets:write"],"subjects":["client:support/writer"]},{"policy":"tickets","scopes":["tickets:read"],"subjects":["group:staff"]},{"policy":"tickets","scopes":["tickets:write"],"subjects":["group:support"]},{"policy":"tickets","scopes":["tickets:read"],"subjects":["group:support"],"via":["client:support/platform"]}],"rules":[{"policy":"tickets","name":"ask","tools":["close_ticket"],"action":"RequireApproval"},{"policy":"tickets","name":"no-secrets","tools":["search_*"],"when":"args.text.contains(\"password\")","action":"Deny"}]}}', '{}', '{client:support/reader,client:support/writer,group:staff,group:support}', '{"contact":"support-leads@example.com","connector":{"apiKey":{}},"scopes":[{"name":"tickets:read","description":"Read support tickets"},{"name":"tickets:write","description":"Change tickets","permits":["create and close tickets","issue refunds"]},{"name":"tickets:admin"}]}');
INSERT INTO public.sessions VALUES ('sha256:VgS2G9hmXexS8Ns7ij36lEin1kf3mP2JBS9jHgay6rA', 'user:local:lee', '2026-12-25 03:38:30.761733+00');
INSERT INTO public.sessions VALUES ('sha256:4IfBxWtrm-A36UAdP7x3zr8I0y6v3d3rVjUp7o0VdmA', 'user:acme:person1', '2026-12-25 03:38:30.993223+00');
INSERT INTO public.sessions VALUES ('sha256:SIiui1oI4CVaLKMfnYRUbI5d7h4zPcJ2zePa1u-fxXE', 'user:acme:person2', '2026-12-25 03:38:31.092369+00');
INSERT INTO public.sidecar_reports VALUES ('support/tickets', 'pod', '47cf07d9feb81023', 'loopback', '2026-12-24 15:38:31.458809+00', true, NULL, NULL);
INSERT INTO public.signing_keys VALUES ('8xpagsjI_kknJqcddaistTahLNPiTZ4exkl5X1MaP5s', 'ES256', '{"x": "Zr9748VL5uQWSPJebucmzdzwlYvGbMptPoxe3LkWJ1k", "y": "4gJwXj7aZFxjuc6eIVHobsarK9bVfHdE6lToEZGrM6k", "alg": "ES256", "crv": "P-256", "kid": "8xpagsjI_kknJqcddaistTahLNPiTZ4exkl5X1MaP5s", "kty": "EC", "use": "sig"}', '\x011dd793783065fe26075f53585ba540986f9882d20fa8b85dc6370918ae8c75aeec3e2464152fbf45ae177161811a187efdbbc95f31c78b2069178b7982e35f2a93f76b0671e01a5b358f4166e9e2207b39151439c5b806228c340b71fdef5237f2d8af26cb5caebebd504789b2d4703f58e4665daed6ae7009547a602f0a7b36d0e56e74e816d5cabe867b565fad27bff463d00677d38c972156f6f555eab0538f6f8da64cbe8a39435e9a255318871b964940bdf52aa6feffca8a99e5ec66f8aacf8f00d8081a47691b4265eed318dd6b3724c7e48bd76642be67733cb37712c7a0c60de1fd2cbc2bd35c0cfb3adca467c61f6cad08f47a5899fd535c7f54ea073ae1e085f3da100dcc17f1', '2026-12-24 15:38:29.954+00');
INSERT INTO public.signing_keys VALUES ('nO10xL3lQ5fe5HWkE8k5wbZLP8QLBHq75Ll7l_54OTs', 'ES256', '{"x": "K7sSOS1eCTtIiPa8jk1cFF_MW48M1UPKmcUo5-05Flk", "y": "ouO8MV0tcVFfZ358_r9C3gK48vUIHn8p8xu_aDCIjBM", "alg": "ES256", "crv": "P-256", "kid": "nO10xL3lQ5fe5HWkE8k5wbZLP8QLBHq75Ll7l_54OTs", "kty": "EC", "use": "sig"}', '\x015ee1897496d5d5c80136ff68e3ed0416565d1be436b2945d83d699659b89db375550771120cec4a8ccbefff285bfc5107bae96ed67ef86c765c80e63f8c64ffef9a855bc8d7ce63aa30b7803ff858aa8fd1e15a0ff3ffcbc241842aee4ff69da90baa9979d939801b2b2bf49c305711e77bc5f7f3a94698e5febd8d8990499b1492bc9b30b08dee524492e6532f398f56c00919296c8902b1bec0fa72c27997bb9ce6e7fdb825f89fe4fa4e7f15c03e30cbd76fc8e751344d2ac58e2892288ed048377fd9d7737d579a466b80aa1fa4797fa68d7ffdf77a1cf66bb257caf2e801932ec9f5c7f816626812900b97e4552571d25af20966085948e4f5941c98106cca192e8253cc66b8322035b', '2026-12-24 15:48:31.424+00');
INSERT INTO public.traffic VALUES ('2026-12-24 15:00:00+00', 'support/tickets', '', 1);
INSERT INTO public.traffic VALUES ('2026-12-24 15:00:00+00', 'support/tickets', 'approval_required', 1);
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
