import { createHmac } from "node:crypto";
import { readFileSync } from "node:fs";
import { messageOf, type Service, StartupError } from "@scopeward/core";
import { Agent, request } from "undici";
import type { DeliveryAttempt } from "../../platform/database/audit-tables.ts";
import type { WebhookSettings } from "../../platform/settings/webhooks.ts";
import { retryAfterMs } from "./retry-after.ts";

export const TIMEOUT_MS = 10_000;

export interface PostResult extends DeliveryAttempt {
  /** How long the receiver asked us to wait. */
  retryAfterMs?: number;
}

interface Target {
  url: string;
  /** Several during a rotation. */
  keys: Buffer[];
  authorization?: string;
}

/** Posts to a webhook's receiver. The files are read for each request, so a changed Secret needs no restart. */
export class Receiver implements Service {
  readonly #settings: WebhookSettings;
  readonly #agent = new Agent();

  constructor(settings: WebhookSettings) {
    this.#settings = settings;
    try {
      this.#target();
    } catch (error) {
      throw new StartupError(`SCOPEWARD_WEBHOOKS: ${settings.name}: ${messageOf(error)}`);
    }
  }

  /** Signs the request as Standard Webhooks specifies. Only a 2xx is a success, and redirects are not followed. */
  async post(id: string, body: string, stopping: AbortSignal): Promise<PostResult> {
    const at = new Date();
    const began = performance.now();
    const timeout = AbortSignal.timeout(TIMEOUT_MS);
    const attempt = (outcome: Partial<PostResult>): PostResult => ({
      at: at.toISOString(),
      ms: Math.round(performance.now() - began),
      ...outcome,
    });
    try {
      const { url, keys, authorization } = this.#target();
      const timestamp = String(Math.floor(at.getTime() / 1000));
      const signatures = keys.map(
        (key) => `v1,${createHmac("sha256", key).update(`${id}.${timestamp}.${body}`).digest("base64")}`,
      );
      const {
        statusCode: status,
        headers,
        body: answer,
      } = await request(url, {
        dispatcher: this.#agent,
        method: "POST",
        headers: {
          "content-type": "application/json",
          "user-agent": "Scopeward",
          "webhook-id": id,
          "webhook-timestamp": timestamp,
          "webhook-signature": signatures.join(" ") || undefined,
          authorization,
        },
        body,
        signal: AbortSignal.any([timeout, stopping]),
      });
      void answer.dump().catch(() => undefined);
      if (status >= 200 && status < 300) return attempt({ status });
      const waitMs = retryAfterMs(headers);
      const pause = waitMs ? ` with Retry-After, so the webhook pauses for ${Math.ceil(waitMs / 1000)} s` : "";
      return attempt({ status, error: `the receiver answered ${status}${pause}`, retryAfterMs: waitMs });
    } catch (error) {
      return attempt({
        error: timeout.aborted ? `no answer in ${TIMEOUT_MS / 1000} s` : messageOf(error).slice(0, 300),
      });
    }
  }

  stop(): Promise<void> {
    return this.#agent.destroy();
  }

  /** Error messages never include a value, because the URL may be a secret too. */
  #target(): Target {
    const { url, urlFile, secret, secretFile, authorizationFile, format } = this.#settings;
    const read = (path: string): string => readFileSync(path, "utf8").trim();
    const address = URL.parse(urlFile ? read(urlFile) : (url ?? ""));
    if (!address || !/^https?:$/.test(address.protocol) || address.username || address.password)
      throw new Error("its URL must be http or https, with no user or password");
    const secrets = secretFile ? readOptionalFile(secretFile) : secret;
    const keys =
      secrets
        ?.split(/[\s,]+/)
        .filter(Boolean)
        .map(keyOf) ?? [];
    if (keys.length === 0 && format !== "slack")
      throw new Error(`it has no secret${secretFile ? ` in ${secretFile}` : ""}`);
    return { url: address.href, keys, authorization: authorizationFile && readOptionalFile(authorizationFile) };
  }
}

/** The chart configures every file that a webhook's Secret may have, so some may not exist. */
function readOptionalFile(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8").trim();
  } catch (error) {
    if (Object(error).code !== "ENOENT") throw error;
    return undefined;
  }
}

function keyOf(secret: string): Buffer {
  const encoded = /^(?:whsec_)?([A-Za-z0-9+/]+={0,2})$/.exec(secret)?.[1] ?? "";
  const key = Buffer.from(encoded, "base64");
  if (key.length >= 24) return key;
  throw new Error('its secret must be 24 or more bytes in base64: try `echo "whsec_$(openssl rand -base64 32)"`');
}
