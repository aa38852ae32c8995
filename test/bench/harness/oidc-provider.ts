// oidc-provider, issuing the same JWT for client_credentials, with its clients in the same Postgres.
import { generateKeyPairSync } from "node:crypto";
import Provider from "oidc-provider";
import pg from "pg";

const { DATABASE_URL, PORT, RESOURCE } = process.env;
const pool = new pg.Pool({ connectionString: DATABASE_URL });
const key = generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey.export({ format: "jwk" });

class ClientsInPostgres {
  async find(id: string) {
    const query = { name: "client", text: "select metadata from peer_clients where id = $1", values: [id] };
    return (await pool.query(query)).rows[0]?.metadata;
  }
}

new Provider(`http://127.0.0.1:${PORT}`, {
  adapter: ClientsInPostgres,
  jwks: { keys: [key] },
  clientDefaults: { id_token_signed_response_alg: "ES256" },
  ttl: { ClientCredentials: 900 },
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    resourceIndicators: {
      enabled: true,
      getResourceServerInfo: () => ({
        scope: "tickets:read",
        audience: RESOURCE,
        accessTokenFormat: "jwt",
        jwt: { sign: { alg: "ES256" } },
      }),
    },
  },
}).listen(Number(PORT), "127.0.0.1");
