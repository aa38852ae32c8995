import type { Logger } from "@scopeward/core";
import type { Database } from "../../../platform/database/tables.ts";
import type { MasterKey } from "../../../platform/keys/master-key.ts";
import type { Connector } from "../../tokens/resources.ts";
import type { CredentialSource, VendorClient } from "../credential-source.ts";
import { withoutTrailingSlash } from "../endpoints.ts";
import { redirectUriOf } from "../link-url.ts";
import { suppliedClientOf } from "../supplied-client.ts";
import { clientDocumentUrlOf, clientMetadataOf, isDocumentPublic, type OwnIdentity } from "./client-metadata.ts";
import { type Registration, registerClient } from "./dcr.ts";
import { shownUrl } from "./documents.ts";
import { type HttpClients, httpClientFor } from "./http-client.ts";
import type { AuthorizationServer } from "./server-metadata.ts";
import { StoredClient } from "./stored-client.ts";

export interface VendorClientDependencies extends OwnIdentity, HttpClients {
  db: Database;
  masterKey: MasterKey;
  log: Logger;
}

export interface ClientRequest {
  connector: Connector;
  server: AuthorizationServer;
  scopes: string[];
  /** Asks the vendor whether it still knows a client. */
  isKnown(client: VendorClient): Promise<boolean>;
}

/** The only place where a client's secret may be sent. */
interface ClientBinding {
  issuer: string;
  tokenUrl: string;
}

/** `registeredWith` has the two issuers, the token endpoint and the scopes. If any changes, a new client is registered. */
type StoredRegistration = Registration & { registeredWith: string };

type Target = Pick<CredentialSource, "issuer" | "endpoints">;

function bindingTo({ issuer, endpoints }: Target): ClientBinding {
  return { issuer: withoutTrailingSlash(issuer), tokenUrl: endpoints.tokenUrl };
}

/** A supplied client, else a client ID metadata document, else dynamic registration. */
export async function chooseClient(deps: VendorClientDependencies, request: ClientRequest): Promise<VendorClient> {
  const { connector, server } = request;
  const { oauth, serverRef } = connector;
  if (oauth?.secretRef) {
    const offersBasic = server.authenticationMethods.includes("client_secret_basic");
    return { kind: "supplied", clientId: await bindSuppliedClient(deps, connector, server), usesBasic: offersBasic };
  }
  const documentUrl = clientDocumentUrlOf(deps.issuer, serverRef);
  if (await shouldUseDocument(deps, server, documentUrl))
    return { kind: "document", clientId: documentUrl, usesBasic: false };
  if (server.registrationUrl) return registeredClient(deps, request);
  throw new Error(
    `${shownUrl(server.issuer)} does not let a client register itself. Register one there with the redirect URI ` +
      `${redirectUriOf(deps.issuer, serverRef)}, and name its Secret in connector.oauth.secretRef`,
  );
}

async function shouldUseDocument(
  { publicHttpClient }: VendorClientDependencies,
  { readsClientDocuments, registrationUrl, authenticationMethods }: AuthorizationServer,
  url: string,
): Promise<boolean> {
  if (!readsClientDocuments || !url.startsWith("https:")) return false;
  // With nothing to fall back on, let the vendor try: with split DNS it can reach an address that we cannot.
  if (!registrationUrl) return true;
  return authenticationMethods.includes("none") && isDocumentPublic(publicHttpClient, url);
}

/** Binds the supplied client to the first authorization server that it is used with, and resolves to its id. */
export async function bindSuppliedClient(
  deps: VendorClientDependencies,
  connector: Connector,
  target: Target,
): Promise<string> {
  const { clientId } = await suppliedClientOf(deps, connector);
  const wanted = bindingTo(target);
  const stored = new StoredClient<ClientBinding>(deps, connector.serverRef, ["supplied", connector.binding, clientId]);
  const { issuer, tokenUrl } = await stored.obtain(
    () => true,
    async () => wanted,
  );
  if (issuer === wanted.issuer && tokenUrl === wanted.tokenUrl) return clientId;
  throw new Error(
    `the client in connector.oauth.secretRef belongs to ${shownUrl(issuer)} with the token endpoint ${shownUrl(tokenUrl)}, ` +
      `and the vendor now names ${shownUrl(wanted.issuer)} with ${shownUrl(wanted.tokenUrl)}. ` +
      "If that is right, supply a client with another id, or delete the MCPToolServer and create it again",
  );
}

function storedRegistrationOf(deps: VendorClientDependencies, connector: Connector): StoredClient<StoredRegistration> {
  return new StoredClient(deps, connector.serverRef, ["registered", connector.binding]);
}

/** Replacing a registration breaks no account, because each holds its own copy of the client that it was linked with. */
async function registeredClient(deps: VendorClientDependencies, request: ClientRequest): Promise<VendorClient> {
  const { connector, server, scopes, isKnown } = request;
  const { serverRef } = connector;
  const registeredWith = JSON.stringify([bindingTo(server), deps.issuer, scopes.toSorted()]);
  const isCurrent = (one: StoredRegistration): boolean =>
    one.registeredWith === registeredWith && Date.now() < (one.renewAt ?? Infinity);
  const stored = storedRegistrationOf(deps, connector);
  const seen = await stored.read();
  // A vendor that has forgotten the client would show the person an error and never redirect, so ask it first.
  if (seen && isCurrent(seen) && (await isKnown(seen.client))) return seen.client;
  const { client } = await stored.obtain(
    (one) => isCurrent(one) && JSON.stringify(one) !== JSON.stringify(seen),
    async () => {
      const registration = await registerClient(httpClientFor(deps, connector.upstream), server, {
        ...clientMetadataOf(deps, serverRef),
        application_type: deps.issuer.startsWith("https:") ? "web" : "native",
        scope: scopes.join(" ") || undefined,
      });
      deps.log.info({ server: serverRef, issuer: shownUrl(server.issuer) }, "registered a client at a vendor");
      return { ...registration, registeredWith };
    },
  );
  return client;
}

/** For a client that the vendor has refused. The next person who links gets a new one. */
export async function discardRegistration(
  deps: VendorClientDependencies,
  connector: Connector,
  { clientId }: VendorClient,
): Promise<void> {
  const stored = storedRegistrationOf(deps, connector);
  if ((await stored.read())?.client.clientId === clientId) await stored.discard();
}
