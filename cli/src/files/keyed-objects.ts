import { refOf } from "@scopeward/crds";
import type { KeyedObject } from "@scopeward/operator/catalog";
import * as z from "zod";
import type { SourceObject } from "./documents.ts";

const strings = z.record(z.string(), z.string()).default({});

const manifest = z.object({
  apiVersion: z.literal("v1"),
  kind: z.string(),
  metadata: z.object({
    name: z.string(),
    namespace: z.string().default("default"),
    labels: z.record(z.string(), z.unknown()).default({}),
  }),
  data: strings,
  stringData: strings,
  binaryData: strings,
});

function decoded(values: Record<string, string>): [string, string][] {
  return Object.entries(values).map(([key, base64]) => [key, Buffer.from(base64, "base64").toString()]);
}

/** The Secrets or the ConfigMaps among these objects, by ref. */
export function readKeyedObjects(objects: SourceObject[], kind: "Secret" | "ConfigMap"): Map<string, KeyedObject> {
  const read = new Map<string, KeyedObject>();
  for (const { value } of objects) {
    const found = value.kind === kind ? manifest.safeParse(value).data : undefined;
    if (!found) continue;
    const { metadata, data, stringData, binaryData } = found;
    const [encoded, plain] = kind === "Secret" ? [data, stringData] : [binaryData, data];
    const values = new Map([...decoded(encoded), ...Object.entries(plain)]);
    // The API server refuses a label that is not a string, such as an unquoted `true`.
    const labels = Object.entries(metadata.labels).filter(
      (label): label is [string, string] => typeof label[1] === "string",
    );
    read.set(refOf(metadata), { labels: Object.fromEntries(labels), valueAt: (key) => values.get(key) });
  }
  return read;
}
