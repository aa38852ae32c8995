import * as z from "zod";
import { durationMs } from "../fields/duration.ts";
import { durationBetween, objectName, secretKey } from "../fields/fields.ts";
import { exactlyOneOf, withRules } from "../schema/rules.ts";

const TEN_YEARS = "87600h";

const generatedSecret = withRules(
  z.strictObject({
    name: objectName.describe("The Secret to write, with `client_id`, `client_secret`, `issuer` and `token_endpoint`."),
    rotateEvery: durationBetween("1s", TEN_YEARS)
      .optional()
      .describe("How often to replace the secret. Absent means never."),
    overlap: durationBetween("0s", TEN_YEARS)
      .optional()
      .describe(
        "How long a replaced secret still works. Defaults to 24h, or to half of `rotateEvery` if that is less.",
      ),
  }),
  {
    cel: "!has(self.overlap) || !has(self.rotateEvery) || duration(self.overlap) < duration(self.rotateEvery)",
    validate: ({ overlap, rotateEvery }) => !overlap || !rotateEvery || durationMs(overlap) < durationMs(rotateEvery),
    message: "must be shorter than rotateEvery",
    field: "overlap",
  },
);

const secretRef = z.strictObject({
  name: objectName.describe("A Secret in this namespace."),
  key: secretKey.default("client_secret").describe("The key that holds the client secret."),
  overlap: durationBetween("0s", TEN_YEARS)
    .default("0s")
    .describe("How long the former value still works after the Secret is edited."),
});

const httpsUrl = z
  .string()
  .max(2048)
  .regex(/^https:\/\/[^/?#@ ]+\/[!-"$-~]*$/, "must be an https URL with a path, and no user or fragment");

const member = (what: string): z.ZodOptional<z.ZodString> => z.string().max(2048).optional().describe(what);

/** A public JWK. The schema lacks the private members, so a private key is refused. */
const publicKey = withRules(
  z.strictObject({
    kty: z.enum(["EC", "OKP", "RSA"]).describe("The key's type."),
    kid: member("Its id."),
    alg: member("Its algorithm."),
    use: member("`sig`."),
    crv: member("The curve, for EC and OKP."),
    x: member("For EC and OKP."),
    y: member("For EC."),
    n: member("For RSA."),
    e: member("For RSA."),
    key_ops: z.array(z.string().max(16)).max(8).optional().describe("`verify`."),
    ext: z.boolean().optional().describe("Ignored."),
    x5t: member("Ignored."),
    x5c: z.array(z.string().max(8192)).max(8).optional().describe("Ignored."),
  }),
  {
    cel: "self.kty == 'RSA' ? has(self.n) && has(self.e) : has(self.crv) && has(self.x) && (self.kty == 'OKP' || has(self.y))",
    validate: ({ kty, n, e, crv, x, y }) =>
      (kty === "RSA" ? [n, e] : kty === "OKP" ? [crv, x] : [crv, x, y]).every((given) => given !== undefined),
    message: "an RSA key needs n and e, an OKP key crv and x, and an EC key crv, x and y",
  },
);

const jwks = z.strictObject({ keys: z.array(publicKey).min(1).max(16).describe("The public keys.") });

const trustedIssuer = withRules(
  z.strictObject({
    issuer: z
      .string()
      .max(2048)
      .regex(/^https:\/\/[^/?#@ ]+(\/[!-"$->@-~]*)?$/, "must be an https URL with no user, query or fragment")
      .describe("Exactly as its tokens spell `iss`. Its keys are found by OIDC discovery."),
    subject: z
      .string()
      .max(1024)
      .regex(/[^*]/, "must be more than *, or anyone with a token of that issuer would be this client")
      .describe("What `sub` must be. `*` matches any run of characters."),
    claims: z
      .record(z.string(), z.string().max(1024))
      .optional()
      .describe("A pattern for each other claim that must match. A name may be a dotted path."),
    jwksUri: httpsUrl.optional().describe("Where its keys are, if it has no discovery."),
    jwks: jwks.optional().describe("Its keys, if they cannot be fetched."),
  }),
  {
    cel: "!has(self.jwks) || !has(self.jwksUri)",
    validate: ({ jwks, jwksUri }) => !jwks || !jwksUri,
    message: "set jwks or jwksUri, not both",
  },
);

export const authentication = withRules(
  z.strictObject({
    serviceAccount: z
      .strictObject({ name: objectName.describe("A ServiceAccount in this namespace.") })
      .optional()
      .describe("Its projected token is the credential. A pod labelled `scopeward.dev/client` gets one mounted."),
    generatedSecret: generatedSecret.optional().describe("The operator makes a secret and writes it to a Secret."),
    secretRef: secretRef
      .optional()
      .describe("The secret is yours. The operator waits for it, follows it and never writes it."),
    jwks: jwks.optional().describe("The keys with which the client signs assertions (`private_key_jwt`)."),
    jwksUri: httpsUrl.optional().describe("Where it publishes those keys."),
    trustedIssuer: trustedIssuer
      .optional()
      .describe(
        "A token of a CI system or of another cluster is the credential. Its audience must be Scopeward's issuer.",
      ),
  }),
  exactlyOneOf("serviceAccount", "generatedSecret", "secretRef", "jwks", "jwksUri", "trustedIssuer"),
);

export type GeneratedSecretSpec = z.output<typeof generatedSecret>;
export type SecretRefSpec = z.output<typeof secretRef>;
export type TrustedIssuerSpec = z.output<typeof trustedIssuer>;
export type JwksSpec = z.output<typeof jwks>;
