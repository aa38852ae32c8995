import type { Identity } from "@scopeward/core";
import type { TrustedIssuerSpec } from "@scopeward/crds";
import type { JSONWebKeySet } from "jose";
import type { AcceptedSecret } from "../../platform/database/tables.ts";

/** An OAuth client: an OAuthClient resource, a dynamic registration (DCR), or a client ID metadata document. */
export interface Client extends Omit<Identity, "person" | "actor"> {
  source: "resource" | "registration" | "document";
  /** The uid of the OAuthClient resource. */
  uid?: string;
  /** Zero unless the client is an OAuthClient. Other clients' tokens are revoked only through their grants. */
  epoch: number;
  name: string;
  isTrusted: boolean;
  grantTypes: string[];
  redirectUris: string[];
  /** Whether the client needs no credentials. */
  isPublic: boolean;
  secrets: AcceptedSecret[];
  /** The JWKS that verifies its assertions, or the URL of that JWKS. */
  keys?: JSONWebKeySet | string;
  /** The username of the service account whose tokens are its assertions. */
  serviceAccount?: string;
  trustedIssuer?: TrustedIssuerSpec;
}
