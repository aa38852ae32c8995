import * as z from "zod";
import { objectName, secretKey } from "../fields/fields.ts";
import { headerName } from "../fields/header-name.ts";
import { httpUrl, SEGMENT } from "../fields/urls.ts";
import { exactlyOneOf, withRules } from "../schema/rules.ts";

const endpoint = httpUrl(SEGMENT, "https://provider.example.com/oauth/token");

/** Scopeward sends these itself. */
const OWN_PARAMETERS = [
  "client_id",
  "redirect_uri",
  "response_type",
  "response_mode",
  "scope",
  "state",
  "code_challenge",
  "code_challenge_method",
];
/** A person chooses the value, and these variables would let them run code in the container, or redirect its traffic. */
const RESERVED_VARIABLE =
  "^(PATH|HOME|SHELL|ENV|BASH_ENV|IFS|CLASSPATH|(LD|DYLD|NPM_CONFIG|UV|PIP|SSL_CERT|GIT_CONFIG|GIT_SSH|SCOPEWARD)(_.*)?|(PYTHON|PERL5?|RUBY)(PATH|HOME|STARTUP|LIB|OPT)|NODE_(OPTIONS|PATH)|.*JAVA.*_OPTIONS|(HTTPS?|ALL|NO)_PROXY)$";
const CEL_DISCOVERS = "(has(self.discover) && self.discover)";

const oauth = withRules(
  z.strictObject({
    discover: z
      .boolean()
      .optional()
      .describe("Find the provider from the metadata of `upstream.url`, as an MCP client does. In place of `issuer`."),
    issuer: endpoint.optional().describe("The provider's issuer, from whose metadata the URLs are read."),
    authorizationUrl: endpoint.optional().describe("With `tokenUrl`, in place of `issuer`."),
    tokenUrl: endpoint.optional().describe("Where codes and refresh tokens are sent."),
    revocationUrl: endpoint.optional().describe("Where an unlinked account is revoked. Defaults to the issuer's."),
    userInfoUrl: endpoint.optional().describe("Identifies the account, for its label. Defaults to the issuer's."),
    scopes: z
      .array(
        z
          .string()
          .max(256)
          .regex(/^[!-~]+$/, "must be printable ASCII with no space"),
      )
      .max(64)
      .optional()
      .describe("What to ask the provider for. An account keeps what it was linked with."),
    parameters: withRules(z.record(z.string().max(64), z.string().max(1024)), {
      cel: `!${JSON.stringify(OWN_PARAMETERS)}.exists(name, name in self)`,
      validate: (given) => !OWN_PARAMETERS.some((name) => name in given),
      message: `may not have any of ${OWN_PARAMETERS.join(", ")}`,
    })
      .optional()
      .describe("Extra parameters for the authorization request, such as `access_type: offline`."),
    secretRef: z
      .strictObject({
        name: objectName.describe('A Secret in this namespace, with the label `scopeward.dev/connector: "true"`.'),
        clientIdKey: secretKey.default("client_id").describe("The key that holds the client id."),
        clientSecretKey: secretKey.default("client_secret").describe("The key that holds the client secret."),
      })
      .optional()
      .describe("The client that you registered at the provider. With `discover` it may be left out."),
    authentication: z
      .enum(["Post", "Basic"])
      .optional()
      .describe("How the client's secret is sent. Defaults to `Post`, or with `issuer` to `Basic` if that is offered."),
    dialect: z
      .enum(["Standard", "GitHub", "Slack"])
      .default("Standard")
      .describe(
        "Selects the handling for GitHub or Slack, whose token responses and revocation differ from standard OAuth.",
      ),
  }),
  {
    cel: `${CEL_DISCOVERS} || (has(self.authorizationUrl) == has(self.tokenUrl) && has(self.issuer) != has(self.tokenUrl))`,
    validate: ({ discover, issuer, authorizationUrl, tokenUrl }) =>
      discover || (!authorizationUrl === !tokenUrl && !issuer !== !tokenUrl),
    message: "set either issuer, or both authorizationUrl and tokenUrl",
  },
  {
    cel: `!${CEL_DISCOVERS} || !(has(self.issuer) || has(self.authorizationUrl) || has(self.tokenUrl))`,
    validate: ({ discover, issuer, authorizationUrl, tokenUrl }) =>
      !discover || !(issuer ?? authorizationUrl ?? tokenUrl),
    message: "may not be combined with issuer, authorizationUrl or tokenUrl",
    field: "discover",
  },
  {
    cel: `${CEL_DISCOVERS} || has(self.secretRef)`,
    validate: ({ discover, secretRef }) => discover || secretRef !== undefined,
    message: "is required, unless discover is set",
    field: "secretRef",
  },
);

const header = z.strictObject({
  name: headerName.default("Authorization").describe("Its name. A caller's own is removed."),
  scheme: z
    .string()
    .max(32)
    .regex(/^[-A-Za-z0-9]*$/, "must be letters, digits and '-'")
    .optional()
    .describe("The word before the credential. Defaults to `Bearer` in `Authorization`, and to none in another."),
});

const fields = z.strictObject({
  displayName: z
    .string()
    .min(1)
    .max(64)
    .optional()
    .describe("The provider's name, as people read it. Defaults to the server's."),
  oauth: oauth.optional().describe("The person signs in at the provider."),
  apiKey: z
    .strictObject({
      instructions: z.string().max(1024).optional().describe("Where to get one, shown above the field."),
    })
    .optional()
    .describe("The person pastes a key."),
  header: header.prefault({}).describe("Where an HTTP server gets the credential."),
  env: withRules(
    z
      .string()
      .max(128)
      .regex(/^[A-Za-z_][A-Za-z0-9_]*$/, "must be letters, digits and '_'"),
    {
      cel: `!self.upperAscii().matches('${RESERVED_VARIABLE}')`,
      validate: (name) => !new RegExp(RESERVED_VARIABLE).test(name.toUpperCase()),
      message: "is a variable that controls how programs run, so a person may not choose its value",
    },
  )
    .optional()
    .describe("The environment variable in which a stdio process gets the credential. Applies to new pods."),
  accountArgument: z
    .string()
    .max(64)
    .regex(/^[A-Za-z_][-A-Za-z0-9_]*$/, "must be letters, digits, '-' and '_'")
    .default("account")
    .describe("The argument that chooses among a person's accounts. Change it if a tool has one of that name."),
  optional: z.boolean().optional().describe("Forward calls with no credential if the caller has no linked account."),
});

export const connector = withRules(fields, exactlyOneOf<z.output<typeof fields>>("oauth", "apiKey"));

export type ConnectorSpec = z.output<typeof connector>;
export type OAuthConnectorSpec = z.output<typeof oauth>;
