import type { Logger } from "../logging.ts";
import type { Tracing, TracingSettings } from "./tracing.ts";

/** OpenTelemetry is loaded only where there is a collector. */
export async function startTracing(name: string, settings: TracingSettings, log: Logger): Promise<Tracing | undefined> {
  if (!settings.OTEL_EXPORTER_OTLP_ENDPOINT && !settings.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT) return undefined;
  return (await import("./open-telemetry.ts")).startOpenTelemetry(name, settings, log);
}
