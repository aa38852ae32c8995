import type { Identity } from "@scopeward/core";
import type { TrustedIssuerSpec } from "@scopeward/crds";
import type { JSONWebKeySet } from "jose";
import type { AcceptedSecret } from "../../platform/database/tables.ts";

/** A client, however it came to be one. */
export interface Client extends Omit<Identity, "person" | "actor"> {
  source: "resource" | "registration" | "document";
  /** Of the OAuthClient. */
  uid?: string;
  /** Zero for a client that is no OAuthClient, whose tokens are revoked by their grants alone. */
  epoch: number;
  name: string;
  isTrusted: boolean;
  grantTypes: string[];
  redirectUris: string[];
  /** Whether its id alone is enough. */
  isPublic: boolean;
  secrets: AcceptedSecret[];
  /** The keys of its assertions, or their URL. */
  keys?: JSONWebKeySet | string;
  /** The username of the service account whose tokens are its assertions. */
  serviceAccount?: string;
  trustedIssuer?: TrustedIssuerSpec;
}
