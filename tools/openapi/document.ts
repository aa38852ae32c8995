import * as z from "zod";
import manifest from "../../package.json" with { type: "json" };
import { OPERATIONS, type Operation } from "./operations.ts";
import { error } from "./responses.ts";

type Schema = z.core.JSONSchema.BaseSchema;

/** Keyed by a path's second segment. An empty security requirement means that the credential may be in the body. */
const AREAS: Record<string, { description: string; security: object[] }> = {
  admin: { description: "For admins. It returns 503 if no admin key is set.", security: [{ adminKey: [] }] },
  account: { description: "For a person who is signed in. Tokens are not accepted.", security: [{ session: [] }] },
  consent: { description: "For a custom consent page. The id is the credential.", security: [] },
  delegations: {
    description: "For a trusted client, which authenticates as at /token.",
    security: [{ client: [] }, {}],
  },
};

const namedSchemas: Record<string, unknown> = {};

/** Responses allow additional properties, because a later release may add fields. */
function schemaOf(source: z.ZodType, io: "input" | "output"): Schema {
  const converted = z.toJSONSchema(source, {
    io,
    override: ({ jsonSchema: schema }) => {
      if (io === "output" && schema.additionalProperties === false) delete schema.additionalProperties;
      // Drop patterns that need JavaScript's regex syntax, or that only repeat the format.
      if (schema.format || schema.pattern?.includes("\\p")) delete schema.pattern;
      if (schema.maximum === Number.MAX_SAFE_INTEGER) delete schema.maximum;
      if (schema.minimum === Number.MIN_SAFE_INTEGER) delete schema.minimum;
    },
  });
  const {
    $schema: _,
    $defs,
    ...schema
  } = JSON.parse(JSON.stringify(converted).replaceAll("#/$defs/", "#/components/schemas/"));
  Object.assign(namedSchemas, $defs);
  return schema;
}

const json = (source: z.ZodType, io: "input" | "output"): object => ({
  "application/json": { schema: schemaOf(source, io) },
});

function describe(operationId: string, area: string, { route, summary, query, body, response }: Operation): object {
  const fields = Object.entries(query ? (schemaOf(query, "input").properties ?? {}) : {});
  const parameters = [
    ...(route.includes("{id}") ? [{ name: "id", in: "path", required: true, schema: { type: "string" } }] : []),
    ...fields.map(([name, field]) => {
      const { description, ...schema } = field as Schema;
      return { name, in: "query", description, schema };
    }),
  ];
  return {
    operationId,
    summary,
    tags: [area],
    security: AREAS[area]?.security,
    ...(parameters.length > 0 && { parameters }),
    ...(body && { requestBody: { required: !body.safeParse(undefined).success, content: json(body, "input") } }),
    responses: {
      ...(response
        ? { 200: { description: "Done.", content: json(response, "output") } }
        : { 204: { description: "Done." } }),
      default: { $ref: "#/components/responses/Refusal" },
    },
  };
}

export function openApiDocument(): object {
  const paths: Record<string, object> = {};
  for (const [id, operation] of Object.entries(OPERATIONS)) {
    const [method = "", path = ""] = operation.route.split(" ");
    paths[path] = { ...paths[path], [method.toLowerCase()]: describe(id, path.split("/")[2] ?? "", operation) };
  }
  const refusal = {
    description: "400, 401, 403, 404, 413, 429 or 503, with the cause.",
    content: json(error, "output"),
  };
  return {
    openapi: "3.1.0",
    info: {
      title: "Scopeward",
      version: manifest.version,
      description: "The JSON routes of the auth server's public listener.",
    },
    servers: [{ url: "{issuer}", variables: { issuer: { default: "http://127.0.0.1:4000" } } }],
    tags: Object.entries(AREAS).map(([name, { description }]) => ({ name, description })),
    paths,
    components: {
      securitySchemes: {
        adminKey: { type: "http", scheme: "bearer" },
        session: {
          type: "apiKey",
          in: "cookie",
          name: "__Host-scopeward-session",
          description: "With an http issuer the name has no `__Host-` prefix.",
        },
        client: { type: "http", scheme: "basic" },
      },
      responses: { Refusal: refusal },
      schemas: namedSchemas,
    },
  };
}
