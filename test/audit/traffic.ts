import { hash } from "node:crypto";
import type { AuditEventInput } from "@scopeward/core";
import { DAY, HOUR, MINUTE } from "../harness/audit-log.ts";

/** From 0 to 1, and the same in every run. */
function randomFrom(seed: string): () => number {
  let drawn = 0;
  return () => hash("sha256", `${seed} ${drawn++}`, "buffer").readUInt32BE() / 2 ** 32;
}

export function calls(name: string, from: number, spanMs: number, count: number, reason?: string): AuditEventInput[] {
  return Array.from({ length: count }, (_, at) => ({
    time: Math.floor(from + (at * spanMs) / count),
    type: "call",
    server: "support/tickets",
    subject: `user:acme:${name}`,
    username: name,
    client: "app",
    method: "tools/call",
    tool: "get_ticket",
    decision: reason ? "deny" : "allow",
    reason,
  }));
}

/**
 * People in three time zones who start and end at differing hours, work in bursts, take days off and make mistakes; a
 * bot that never rests; a nightly job that grows; and a newcomer. `start` is a midnight.
 */
export function ordinaryTraffic(start: number, days: number): AuditEventInput[] {
  const random = randomFrom("ordinary");
  const between = (low: number, high: number) => low + random() * (high - low);
  const events: AuditEventInput[] = [];
  for (let day = 0; day < days; day++) {
    const midnight = start + day * DAY;
    for (let person = 0; person < 12; person++) {
      const isOff = day % 7 >= 5 || random() < 0.08 || (person === 11 && day < days - 4);
      const begin = midnight + ([8, 14, 0][person % 3] + between(0, 1.5)) * HOUR;
      const length = between(6, 8.4) * HOUR;
      for (let burst = 0; !isOff && burst < 10; burst++) {
        const name = `person${person}`;
        const from = begin + between(0, length);
        // Mostly a handful, and now and then an agent's long run.
        events.push(...calls(name, from, between(1, 8) * MINUTE, Math.ceil(2 / (0.015 + random()))));
        if (random() < 0.2) events.push(...calls(name, from, MINUTE, Math.ceil(between(0, 5)), "not_granted"));
        if (random() < 0.05) events.push(...calls(name, from, MINUTE, 30, "token_expired"));
      }
    }
    for (let hour = 0; hour < 24; hour++)
      events.push(...calls("bot", midnight + hour * HOUR, HOUR, Math.ceil(between(10, 40))));
    events.push(...calls("nightly", midnight + between(2, 2.5) * HOUR, 4 * MINUTE, 300 + 20 * day));
  }
  return events.sort((a, b) => a.time - b.time);
}
