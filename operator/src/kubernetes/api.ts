import { createInterface } from "node:readline";
import { json } from "node:stream/consumers";
import type { Service } from "@scopeward/core";
import { ApiError, isStatus, loadDefaultConfig, Transport } from "./transport.ts";
import type { KubernetesObject, ResourceType } from "./types.ts";

export { SECRET } from "./types.ts";

/** Identifies an object. A cluster-scoped object has no namespace. */
export interface Location {
  namespace?: string;
  name: string;
}

export interface Manifest {
  metadata: Location;
}

export interface Collection {
  type: ResourceType;
  /** Absent for all namespaces. */
  namespace?: string;
  labelSelector?: string;
  /** If true, the API server sends only each object's metadata. */
  metadataOnly?: boolean;
  /** If true, a kind that is not installed is treated as an empty collection. */
  optional?: boolean;
}

export interface WatchEvent<T> {
  type: "ADDED" | "MODIFIED" | "DELETED" | "BOOKMARK";
  object: T;
}

export type JsonPatch = { op: "add" | "replace" | "remove" | "test"; path: string; value?: unknown }[];

export const FIELD_MANAGER = "scopeward";
const TIMEOUT_MS = 15_000;
const PAGE_SIZE = 500;

export class KubernetesApi implements Service {
  readonly #transport: Transport;

  constructor(transport = new Transport(loadDefaultConfig)) {
    this.#transport = transport;
  }

  get defaultNamespace(): string {
    return this.#transport.defaultNamespace;
  }

  async get<T>(type: ResourceType, at: Location, signal?: AbortSignal): Promise<T | undefined> {
    try {
      return await this.#call<T>("GET", pathOf(type, at), { signal });
    } catch (error) {
      if (isStatus(error, 404)) return undefined;
      throw error;
    }
  }

  create<T>(type: ResourceType, manifest: Manifest, signal?: AbortSignal): Promise<T> {
    const path = pathOf(type, { namespace: manifest.metadata.namespace });
    return this.#call("POST", `${path}?fieldManager=${FIELD_MANAGER}`, { body: typed(type, manifest), signal });
  }

  /** Fails with 409 unless the manifest's resourceVersion is the current one. */
  replace<T>(type: ResourceType, manifest: Manifest, signal?: AbortSignal): Promise<T> {
    return this.#call("PUT", `${pathOf(type, manifest.metadata)}?fieldManager=${FIELD_MANAGER}`, {
      body: typed(type, manifest),
      signal,
    });
  }

  /** Server-side apply, which takes over the fields that it sets. */
  apply<T>(type: ResourceType, manifest: Manifest, subresource: "" | "/status" = ""): Promise<T> {
    const path = `${pathOf(type, manifest.metadata)}${subresource}?fieldManager=${FIELD_MANAGER}&force=true`;
    return this.#call("PATCH", path, { body: typed(type, manifest), contentType: "application/apply-patch+yaml" });
  }

  patch<T>(type: ResourceType, at: Location, body: JsonPatch, subresource: "" | "/status" = ""): Promise<T> {
    const path = `${pathOf(type, at)}${subresource}?fieldManager=${FIELD_MANAGER}`;
    return this.#call("PATCH", path, { body, contentType: "application/json-patch+json" });
  }

  /** Deletes the object only if its uid matches, so that a recreated object of the same name is kept. */
  async delete(type: ResourceType, { metadata }: KubernetesObject): Promise<void> {
    try {
      await this.#call("DELETE", pathOf(type, metadata), { body: { preconditions: { uid: metadata.uid } } });
    } catch (error) {
      if (!isStatus(error, 404, 409)) throw error;
    }
  }

  /**
   * Passes each page to `onPage`, and resolves to the resourceVersion to watch from. The list is incomplete until then.
   */
  async list<T>(collection: Collection, onPage: (items: T[]) => void, signal?: AbortSignal): Promise<string> {
    type Page = { items: T[] | null; metadata: { resourceVersion: string; continue?: string } };
    const accept = acceptOf(collection, "PartialObjectMetadataList");
    let next = "";
    for (;;) {
      const path = collectionPath(collection, { limit: String(PAGE_SIZE), continue: next });
      const { items, metadata } = await this.#call<Page>("GET", path, { accept, signal });
      onPage(items ?? []);
      if (!metadata.continue) return metadata.resourceVersion;
      next = metadata.continue;
    }
  }

  /** Ends when the API server ends the watch, and throws for an error, whether it comes as a status or as an event. */
  async *watch<T>(
    collection: Collection,
    resourceVersion: string,
    seconds: number,
    signal: AbortSignal,
  ): AsyncGenerator<WatchEvent<T>> {
    const query = { watch: "true", allowWatchBookmarks: "true", resourceVersion, timeoutSeconds: String(seconds) };
    const headers = { accept: acceptOf(collection, "PartialObjectMetadata") };
    const response = await this.#transport.send({
      method: "GET",
      path: collectionPath(collection, query),
      headers,
      signal,
    });
    try {
      for await (const line of createInterface({ input: response, crlfDelay: Number.POSITIVE_INFINITY })) {
        const event = JSON.parse(line);
        if (event.type === "ERROR") throw new ApiError(event.object.code, event.object.message);
        yield event;
      }
    } finally {
      if (!response.complete) response.destroy();
    }
  }

  stop(): Promise<void> {
    return this.#transport.stop();
  }

  async #call<T>(
    method: string,
    path: string,
    options: { body?: unknown; contentType?: string; accept?: string; signal?: AbortSignal },
  ): Promise<T> {
    const { body, contentType = "application/json", accept = "application/json" } = options;
    const timeout = AbortSignal.timeout(TIMEOUT_MS);
    const signal = options.signal ? AbortSignal.any([timeout, options.signal]) : timeout;
    const headers = { accept, ...(body !== undefined && { "content-type": contentType }) };
    return (await json(await this.#transport.send({ method, path, headers, body, signal }))) as T;
  }
}

function typed({ apiVersion, kind }: ResourceType, manifest: Manifest): object {
  return { apiVersion, kind, ...manifest };
}

function pathOf({ apiVersion, plural }: ResourceType, { namespace, name }: Partial<Location>): string {
  const root = apiVersion === "v1" ? "/api/v1" : `/apis/${apiVersion}`;
  const segments = [...(namespace ? ["namespaces", namespace] : []), plural, ...(name === undefined ? [] : [name])];
  return `${root}/${segments.map(encodeURIComponent).join("/")}`;
}

function collectionPath({ type, namespace, labelSelector = "" }: Collection, query: Record<string, string>): string {
  const given = Object.entries({ labelSelector, ...query }).filter(([, value]) => value);
  return `${pathOf(type, { namespace })}?${new URLSearchParams(given)}`;
}

function acceptOf({ metadataOnly }: Collection, as: string): string {
  return metadataOnly ? `application/json;as=${as};g=meta.k8s.io;v=v1` : "application/json";
}
