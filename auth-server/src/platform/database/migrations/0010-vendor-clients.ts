export const vendorClients = `
create table if not exists vendor_clients (
  id text primary key,
  server_ref text not null,
  sealed_client bytea,
  leased_until timestamptz,
  created_at timestamptz not null default now()
);
`;
