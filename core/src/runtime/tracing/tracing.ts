import type { IncomingHttpHeaders } from "node:http";
import * as z from "zod";
import type { Service } from "../lifecycle.ts";

export type SpanAttributes = Record<string, string | number | undefined>;

export interface Span {
  /** The `traceparent` header for outgoing requests. */
  readonly traceparent: string;
  /** `failure` is the error type, for an error that is not the caller's fault. */
  end(name: string, attributes: SpanAttributes, failure?: string): void;
}

export interface SpanOptions {
  /** An MCP message's `_meta`. Its trace is the span's parent if the headers name none, and is linked otherwise. */
  meta?: Record<string, unknown>;
  /** On the clock of `performance.now`. */
  startTime?: number;
}

/** `stop` flushes the remaining spans. */
export interface Tracing extends Service {
  /** With headers, starts a server span in the trace that they name. */
  start(headers?: IncomingHttpHeaders, options?: SpanOptions): Span;
}

const endpoint = z.string().optional();

/** Clusters set these for every pod, so an invalid value disables tracing instead of failing start-up. */
export const tracingSettings = z.object({
  OTEL_EXPORTER_OTLP_ENDPOINT: endpoint.describe("An OTLP collector, over HTTP. With it, traces are sent."),
  OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: endpoint.describe(
    "The full URL for traces. It overrides `OTEL_EXPORTER_OTLP_ENDPOINT`.",
  ),
  OTEL_EXPORTER_OTLP_PROTOCOL: z
    .string()
    .default("http/protobuf")
    .describe("`http/protobuf` or `http/json`. With any other there are no traces, and the log says so."),
  OTEL_TRACES_SAMPLER: z
    .string()
    .default("parentbased_always_on")
    .describe("`always_on`, `always_off` or `traceidratio`, each also with `parentbased_` before it."),
  OTEL_TRACES_SAMPLER_ARG: z.string().default("1").describe("The share of traces that a ratio keeps, from 0 to 1."),
});

export type TracingSettings = z.output<typeof tracingSettings>;
