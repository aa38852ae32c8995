import type { LookupFunction } from "node:net";

const lookup: LookupFunction = (_name, _options, done) =>
  process.nextTick(done, null, [
    { address: "127.0.0.1", family: 4 },
    { address: "::1", family: 6 },
  ]);

/**
 * Connects to 127.0.0.1, and falls back to ::1, where a server that listens on "localhost" often binds. The name is
 * never resolved, so no hosts file can send a call out of the pod.
 */
export const LOOPBACK = { host: "localhost", lookup, autoSelectFamily: true, autoSelectFamilyAttemptTimeout: 5000 };
