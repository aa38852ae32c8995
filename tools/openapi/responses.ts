import * as z from "zod";
import { FIELDS } from "../../auth-server/src/audit/entry.ts";

// The response bodies of /v1. A test checks a real response of each operation against these schemas.

const object = z.strictObject;
const text = z.string();
const optionalText = text.optional();
const texts = z.array(text);
const time = z.iso.datetime();
const flag = z.boolean();
const count = z.int();
const next = optionalText.describe("Give it as `cursor` for more. Absent on the last page.");
const nextOrNull = text.nullable().describe("Give it as `cursor` for more, even after an empty page. Null at the end.");
const params = z.record(text, text).optional().describe("The values of the `{name}` segments of its URL.");
const freeForm = z.record(text, z.unknown());

export const error = object({ error: text, error_description: text }).meta({ id: "Error" });

const scope = object({ name: text, description: optionalText, permits: texts, implies: texts }).meta({ id: "Scope" });
const grantKind = z.enum(["consent", "device", "enterprise", "exchange", "minted"]);

export const keys = object({ keys: z.array(object({ kid: text, algorithm: text, signsFrom: time })) });
export const revoked = object({ revoked: object({ grants: count, clients: count }) });
export const queued = object({ queued: count });

export const grants = object({
  grants: z.array(
    object({
      id: z.uuid(),
      state: z.enum(["pending", "active", "expired", "revoked"]),
      kind: grantKind,
      actor: optionalText,
      parent: optionalText,
      subject: text,
      username: optionalText,
      clientId: text,
      clientName: text,
      server: text,
      scopes: texts,
      redirectUri: optionalText,
      createdAt: time,
      lastUsedAt: time.optional(),
      expiresAt: time,
      revokedReason: optionalText,
    }),
  ),
  next,
});

export const anomalies = object({
  anomalies: z.array(
    object({
      id: text,
      raisedAt: time,
      kind: text,
      subject: text.nullable(),
      username: text.nullable(),
      clientId: text.nullable(),
      server: text.nullable(),
      evidence: freeForm,
    }),
  ),
  next,
});

const event = object({
  id: text,
  time,
  ...Object.fromEntries(FIELDS.map(([name]) => [name, name === "type" ? text : optionalText])),
  details: freeForm.optional(),
  recordedAt: time,
}).meta({ id: "AuditEvent" });

export const auditPage = object({
  events: z.array(event),
  next: nextOrNull,
  resume: optionalText.describe("With `order=oldest`: the cursor for what is recorded later."),
});

const storedEvent = object({
  chain: count,
  position: count,
  recordedAt: count.describe("In microseconds since 1970."),
  time: count.describe("In milliseconds."),
  hash: text,
  values: z.array(text.nullable()),
}).meta({ id: "StoredEvent" });

export const manifest = object({
  keys: z.array(object({ publicKey: text, until: count.optional() })),
  floor: text.nullable(),
  heads: texts,
  witnessed: texts,
  beyond: z.array(storedEvent),
});

export const evidence = object({
  links: z.array(storedEvent),
  checkpoints: z.array(object({ recordedAt: count, statement: text, fingerprints: text })),
  next: count.nullable().describe("Give it as `after` for more."),
});

export const webhooks = object({
  webhooks: z.array(
    object({ name: text, events: texts, format: text, pending: count, failed: count, pausedUntil: time.optional() }),
  ),
});

export const deliveries = object({
  deliveries: z.array(
    object({
      id: text,
      webhook: text,
      type: text,
      events: count,
      state: z.enum(["pending", "delivered", "failed"]),
      createdAt: time,
      nextAttemptAt: time.optional(),
      attempts: z.array(object({ at: time, ms: count, status: count.optional(), error: optionalText })),
    }),
  ),
  next,
});

export const approval = object({
  id: text,
  state: z.enum(["pending", "approved", "denied", "spent", "expired"]),
  canDecide: flag,
  caller: object({ subject: text, username: optionalText, actor: optionalText }),
  client: object({ id: text, name: text, verified: flag }),
  server: object({ name: text, url: optionalText, params }),
  account: optionalText,
  tool: object({ name: text, title: optionalText, risk: optionalText }),
  activity: optionalText,
  arguments: z.unknown(),
  answers: z.unknown().optional(),
  rules: z.array(
    object({ policy: text, name: text, message: optionalText, approvers: texts.optional(), answeredBy: optionalText }),
  ),
  requestedAt: time,
  expiresAt: time,
}).meta({ id: "Approval" });

export const approvals = object({
  approvals: z.array(approval),
  unreadableApprovals: z
    .array(object({ id: text, server: text, subject: text, requestedAt: time, problem: text }))
    .optional(),
  hasMoreApprovals: flag,
});

const external = object({ tokenLifetimeSeconds: z.int() })
  .optional()
  .describe(
    "Set if the server has no sidecar. It accepts a revoked token until that expires, and its calls are not audited.",
  );

export const apps = object({
  apps: z.array(
    object({
      id: z.uuid(),
      client: object({ id: text, name: text, redirectHost: optionalText }),
      kind: grantKind,
      actors: texts,
      server: object({ url: text, name: text, params, external }),
      scopes: z.array(scope),
      connectedAt: time,
      lastUsedAt: time,
    }).meta({ id: "ConnectedApp" }),
  ),
});

export const servers = object({
  servers: z.array(
    object({
      name: text,
      url: text,
      scopes: z.array(scope),
      limitedToClients: flag,
      setup: z.array(object({ client: text, instructions: text, snippet: optionalText, link: optionalText })),
      external,
      problem: optionalText,
    }).meta({ id: "UsableServer" }),
  ),
});

export const connectors = object({
  connectors: z.array(
    object({
      server: object({ ref: text, name: text }),
      provider: text,
      linkUrl: optionalText,
      takesKeys: flag,
      accounts: z.array(object({ id: text, label: text, isDefault: flag, works: flag, linkedAt: time })),
    }).meta({ id: "Connector" }),
  ),
});

const person = object({ subject: text, username: optionalText, displayName: text });

export const account = object({
  person: person.extend({ provider: text, groups: texts }),
  ...approvals.shape,
  ...apps.shape,
  ...servers.shape,
  ...connectors.shape,
});

const OWN_FIELDS = [
  "server",
  "client",
  "clientName",
  "actor",
  "tool",
  "decision",
  "reason",
  "rule",
  "message",
  "requestId",
];

export const activity = object({
  events: z.array(
    object({
      id: text,
      time,
      type: text,
      summary: text,
      ...Object.fromEntries(OWN_FIELDS.map((name) => [name, optionalText])),
    }),
  ),
  next: nextOrNull,
});

export const consentContext = object({
  person,
  client: object({
    id: text,
    name: text,
    verified: flag,
    source: z.enum(["resource", "registration", "document"]),
    publisher: optionalText,
  }),
  server: object({ url: text, name: text, params, facts: z.array(object({ label: text, value: text })).optional() }),
  redirect: object({ uri: text, kind: text, host: text }).optional(),
  connector: object({ provider: text, linked: texts, linkUrl: text }).optional(),
  device: object({ userCode: text }).optional(),
  scopes: z.array(scope),
  expiresAt: time,
});

export const returnTo = object({ returnTo: text });

export const mintedToken = object({
  access_token: text,
  token_type: z.enum(["Bearer", "DPoP"]),
  expires_in: count,
  scope: text,
  grant_id: z.uuid(),
  subject: text,
});
