import "reflect-metadata";
import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject, X509Certificate } from "node:crypto";
import { isIP } from "node:net";
import * as x509 from "@peculiar/x509";

/** In PEM. */
export interface KeyPair {
  cert: string;
  key: string;
}

const ALGORITHM = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const DAY_MS = 86_400_000;
const CA_DAYS = 3650;
const SERVING_DAYS = 365;
/** Certificates are backdated by this much, to allow for clock skew. */
const BACKDATE_MS = 3_600_000;

function newKey(): KeyObject {
  return generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey;
}

interface CertificateRequest {
  subject: string;
  key: KeyObject;
  issuer: { name: string; key: KeyObject };
  days: number;
  extensions: x509.Extension[];
}

async function issue({ subject, key, issuer, days, extensions }: CertificateRequest, now: number): Promise<KeyPair> {
  const publicOf = (of: KeyObject): ReturnType<KeyObject["toCryptoKey"]> =>
    createPublicKey(of).toCryptoKey(ALGORITHM, true, ["verify"]);
  const certificate = await x509.X509CertificateGenerator.create({
    subject,
    issuer: issuer.name,
    publicKey: publicOf(key),
    signingKey: issuer.key.toCryptoKey(ALGORITHM, false, ["sign"]),
    signingAlgorithm: ALGORITHM,
    notBefore: new Date(now - BACKDATE_MS),
    notAfter: new Date(now + days * DAY_MS),
    extensions: [
      ...extensions,
      await x509.SubjectKeyIdentifierExtension.create(publicOf(key)),
      await x509.AuthorityKeyIdentifierExtension.create(publicOf(issuer.key)),
    ],
  });
  return {
    cert: `${certificate.toString("pem").trim()}\n`,
    key: key.export({ type: "pkcs8", format: "pem" }).toString(),
  };
}

/** A renewal keeps the key, so that sidecars with the previous CA certificate still trust what the new one signs. */
export function issueCaCertificate(former: KeyPair | undefined, now = Date.now()): Promise<KeyPair> {
  const key = former && read(former) ? createPrivateKey(former.key) : newKey();
  const subject = "CN=Scopeward CA";
  const extensions = [
    new x509.BasicConstraintsExtension(true, 0, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
  ];
  return issue({ subject, key, issuer: { name: subject, key }, days: CA_DAYS, extensions }, now);
}

export function issueServingCertificate(ca: KeyPair, host: string, now = Date.now()): Promise<KeyPair> {
  const issuer = { name: new x509.X509Certificate(ca.cert).subject, key: createPrivateKey(ca.key) };
  const extensions = [
    new x509.SubjectAlternativeNameExtension([{ type: isIP(host) ? "ip" : "dns", value: host }]),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
    new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
  ];
  return issue({ subject: "CN=Scopeward", key: newKey(), issuer, days: SERVING_DAYS, extensions }, now);
}

function read({ cert, key }: KeyPair): X509Certificate | undefined {
  try {
    const certificate = new X509Certificate(cert);
    return certificate.checkPrivateKey(createPrivateKey(key)) ? certificate : undefined;
  } catch {
    return undefined;
  }
}

/** Whether the key matches the certificate, and more than a third of the certificate's lifetime is left. */
export function isFresh(pair: KeyPair, now = Date.now()): boolean {
  const certificate = read(pair);
  if (!certificate) return false;
  const end = certificate.validToDate.getTime();
  return end - now > (end - certificate.validFromDate.getTime()) / 3;
}

export function isValidForHost(pair: KeyPair, host: string, ca: KeyPair): boolean {
  const certificate = read(pair);
  const names = isIP(host) ? certificate?.checkIP(host) : certificate?.checkHost(host);
  return names !== undefined && certificate?.verify(new X509Certificate(ca.cert).publicKey) === true;
}
