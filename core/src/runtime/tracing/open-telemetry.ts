import { defaultTextMapGetter, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { setGlobalErrorHandler, W3CTraceContextPropagator } from "@opentelemetry/core";
import { OTLPTraceExporter as JsonExporter } from "@opentelemetry/exporter-trace-otlp-http";
import { OTLPTraceExporter as ProtobufExporter } from "@opentelemetry/exporter-trace-otlp-proto";
import { detectResources, envDetector, resourceFromAttributes } from "@opentelemetry/resources";
import {
  BatchSpanProcessor,
  ParentBasedSampler,
  type Sampler,
  type SpanExporter,
  TraceIdRatioBasedSampler,
  TracerProvider,
} from "@opentelemetry/sdk-trace";
import { messageOf } from "../../base/errors.ts";
import { FailureLogger, type Logger } from "../logging.ts";
import type { Tracing, TracingSettings } from "./tracing.ts";

/** Short enough that an unavailable collector does not delay a shutdown. */
const EXPORT_TIMEOUT_MS = 3000;
const MAX_TRACE_FIELD_LENGTH = 512;

export function startOpenTelemetry(name: string, settings: TracingSettings, log: Logger): Tracing | undefined {
  let provider: TracerProvider;
  try {
    provider = new TracerProvider({
      resource: resourceFromAttributes({ "service.name": name }).merge(detectResources({ detectors: [envDetector] })),
      sampler: samplerOf(settings),
      spanProcessors: [new BatchSpanProcessor({ exporter: exporterOf(settings) })],
    });
  } catch (error) {
    log.error({ cause: messageOf(error) }, "no traces are sent");
    return undefined;
  }
  const failures = new FailureLogger(log, "Sending traces");
  setGlobalErrorHandler((error) => failures.failed(error));
  const tracer = provider.getTracer("scopeward");
  const propagator = new W3CTraceContextPropagator();
  return {
    start: (headers, { meta, startTime } = {}) => {
      const [parent, other] = [headers ?? {}, traceFieldsIn(meta)].flatMap(
        (carrier) => trace.getSpanContext(propagator.extract(ROOT_CONTEXT, carrier, defaultTextMapGetter)) ?? [],
      );
      const links = other && other.spanId !== parent?.spanId ? [{ context: other }] : [];
      const kind = headers ? SpanKind.SERVER : SpanKind.INTERNAL;
      const context = parent ? trace.setSpanContext(ROOT_CONTEXT, parent) : ROOT_CONTEXT;
      const span = tracer.startSpan(name, { kind, links, startTime }, context);
      const { traceId, spanId, traceFlags } = span.spanContext();
      return {
        traceparent: `00-${traceId}-${spanId}-${traceFlags.toString(16).padStart(2, "0")}`,
        end: (finalName, attributes, failure) => {
          if (failure) span.setStatus({ code: SpanStatusCode.ERROR }).setAttribute("error.type", failure);
          span.updateName(finalName).setAttributes(attributes).end();
        },
      };
    },
    stop: () => provider.shutdown().catch((error) => failures.failed(error)),
  };
}

/** A body's fields can be of any type and size, unlike headers. */
function traceFieldsIn({ traceparent, tracestate }: Record<string, unknown> = {}): Record<string, string | undefined> {
  const asText = (value: unknown): string | undefined =>
    typeof value === "string" && value.length <= MAX_TRACE_FIELD_LENGTH ? value : undefined;
  return { traceparent: asText(traceparent), tracestate: asText(tracestate) };
}

/** The exporters read the standard's other variables themselves: headers, compression and certificates. */
function exporterOf(settings: TracingSettings): SpanExporter {
  const { OTEL_EXPORTER_OTLP_ENDPOINT: base = "", OTEL_EXPORTER_OTLP_PROTOCOL: protocol } = settings;
  const url = settings.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT ?? `${base.replace(/\/$/, "")}/v1/traces`;
  if (!/^https?:$/.test(URL.parse(url)?.protocol ?? ""))
    throw new Error("OTEL_EXPORTER_OTLP_ENDPOINT must be an http or https URL");
  if (protocol === "http/protobuf") return new ProtobufExporter({ url, timeoutMillis: EXPORT_TIMEOUT_MS });
  if (protocol === "http/json") return new JsonExporter({ url, timeoutMillis: EXPORT_TIMEOUT_MS });
  throw new Error("OTEL_EXPORTER_OTLP_PROTOCOL must be http/protobuf or http/json");
}

function samplerOf({ OTEL_TRACES_SAMPLER: name, OTEL_TRACES_SAMPLER_ARG: share }: TracingSettings): Sampler {
  const ratios: Record<string, number> = { always_on: 1, always_off: 0, traceidratio: Number(share) };
  const ratio = ratios[name.replace(/^parentbased_/, "")] ?? Number.NaN;
  if (!(ratio >= 0 && ratio <= 1))
    throw new Error("OTEL_TRACES_SAMPLER is not known, or OTEL_TRACES_SAMPLER_ARG is not from 0 to 1");
  const root = new TraceIdRatioBasedSampler(ratio);
  return name.startsWith("parentbased_") ? new ParentBasedSampler({ root }) : root;
}
