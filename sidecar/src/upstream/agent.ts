import type * as undici from "undici";
// @ts-expect-error: undici has types for its index alone.
import request from "undici/lib/api/api-request.js";
// @ts-expect-error: the same.
import BareAgent from "undici/lib/dispatcher/agent.js";

/** undici's Agent, with `dispatch` and `request`. Its index also loads fetch, WebSocket and caches, which cost memory. */
export const Agent: typeof undici.Agent = BareAgent;
export type Agent = undici.Agent;

Agent.prototype.request = request;
