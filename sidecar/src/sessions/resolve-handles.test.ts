import * as fc from "fast-check";
import { expect, it } from "vitest";
import { readCall } from "../mcp/request/call.ts";
import { RELATED_TASK } from "../mcp/request/message-handles.ts";
import { parseStrictJson } from "../mcp/request/strict-json.ts";
import { Refusal } from "../platform/refusal.ts";
import { HandleSealer } from "../platform/seal.ts";
import { resolveHandles } from "./resolve-handles.ts";
import { SessionRegistry } from "./session-registry.ts";

const sessions = new SessionRegistry(new HandleSealer());
const [caller, other] = ["a", "b"].map((subject) => ({ subject, clientId: "c" }));
const RAW = 'own"},"name":"purge';
const seal = (kind, owner) =>
  sessions.sealer.seal(kind, owner, { raw: RAW, pod: "", targets: [{ kind: "tool", name: "t" }] });
const OWN = [seal("task", caller), seal("state", caller)];

const handle = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(...OWN) },
  fc.constantFrom(seal("task", other), "guessed", "", null, 7),
);
const spelt = (key: string) =>
  fc.oneof({ weight: 12, arbitrary: fc.constant(key) }, fc.constantFrom(key.toUpperCase(), `_${key}`, `${key}\0`));
const member = (key: string, value) => fc.tuple(spelt(key), value).map(([name, given]) => ({ [name]: given }));
const params = fc
  .array(
    fc.oneof(
      member("taskId", handle),
      member("requestState", handle),
      member("_meta", member(RELATED_TASK, member("taskId", handle))),
      member("notifications", member("taskIds", fc.array(handle, { maxLength: 2 }))),
      member("arguments", member("taskId", handle)),
    ),
    { minLength: 1, maxLength: 3 },
  )
  .map((members) => Object.assign({ name: "t" }, ...members));
const method = fc.constantFrom("tools/call", "tasks/get", "tasks/cancel", "subscriptions/listen");
const message = fc.record({ jsonrpc: fc.constant("2.0"), id: fc.nat(), method, params });

/** The members that a parser which ignores case, `_` and what follows a NUL could take for `key`. */
const leniently = (objects, key: string) =>
  objects.flatMap((object) =>
    Object.entries(object ?? {}).flatMap(([name, value]) =>
      name.replace(/_|\0.*/g, "").toLowerCase() === key.toLowerCase() ? [value] : [],
    ),
  );

it("gives the server no handle but its caller's own, and changes nothing else", async () => {
  let opened = 0;
  await fc.assert(
    fc.property(
      fc.oneof(message, fc.array(message, { minLength: 1, maxLength: 2 })),
      fc.boolean(),
      (json, isEscaped) => {
        const text = JSON.stringify(json, null, 1);
        const body = Buffer.from(
          isEscaped ? text.replaceAll("sw1_", "s\\u00771_").replaceAll("taskId", "task\\u0049d") : text,
        );
        let sent: string;
        try {
          sent = resolveHandles(
            sessions,
            { caller, server: {} },
            readCall(parseStrictJson(body), body),
            {},
            "",
          ).call.body.toString();
        } catch (error) {
          expect(error).toBeInstanceOf(Refusal);
          return;
        }
        const blind = (_key, value) => ([RAW, ...OWN].includes(value) ? "a handle" : value);
        expect(JSON.parse(sent, blind)).toEqual(JSON.parse(text, blind));
        for (const [at, { method, params }] of [JSON.parse(sent)].flat().entries()) {
          expect(params.arguments).toEqual([json].flat()[at].params.arguments);
          const read = [
            ...(method.startsWith("tasks/") ? leniently([params], "taskId") : []),
            ...(method.startsWith("sub") ? leniently(leniently([params], "notifications"), "taskIds").flat() : []),
            ...leniently(leniently(leniently([params], "meta"), RELATED_TASK), "taskId"),
            ...leniently([params], "requestState").filter(Boolean),
          ];
          expect(read).toEqual(read.map(() => RAW));
          opened += read.length;
        }
      },
    ),
  );
  expect(opened).toBeGreaterThan(100);
});
