import type { FastifyRequest } from "fastify";
import type * as z from "zod";
import { OAuthError } from "./errors.ts";

export function bearerOf(request: FastifyRequest): string | undefined {
  return /^bearer +(\S+)$/i.exec(request.headers.authorization ?? "")?.[1];
}

export function queryOf({ url }: FastifyRequest): URLSearchParams {
  return new URLSearchParams(url.includes("?") ? url.slice(url.indexOf("?")) : "");
}

export function jsonOf<S extends z.ZodType>({ body }: FastifyRequest, schema: S, expectation: string): z.output<S> {
  const result = schema.safeParse(body);
  if (!result.success || body instanceof URLSearchParams) throw new OAuthError("invalid_request", expectation);
  return result.data;
}

export function parseInput<S extends z.ZodType>(schema: S, input: unknown): z.output<S> {
  const { data, error } = schema.safeParse(input);
  if (!error) return data;
  const problems = error.issues.map(({ path, message }) => [...path, message.replaceAll('"', "'")].join(": "));
  throw new OAuthError("invalid_request", `The request is invalid: ${problems.join("; ")}.`);
}

export function parseQuery<S extends z.ZodType>(schema: S, request: FastifyRequest): z.output<S> {
  return parseInput(schema, Object.fromEntries(queryOf(request)));
}
