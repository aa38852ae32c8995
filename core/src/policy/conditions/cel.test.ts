import { describe, expect, it } from "vitest";
import { compileCondition } from "./cel.ts";
import { newCostBudget } from "./contract.ts";

const caller = {
  subject: "user:a:1",
  username: "ann",
  groups: ["support"],
  clientId: "c",
  scopes: ["read"],
  actor: "",
};

function evaluate(source: string, json = "{}", now = "2026-03-02T07:30:00Z") {
  const result = compileCondition(source, "rule")(
    { caller, params: {}, tool: "refund", args: JSON.parse(json), now: new Date(now) },
    newCostBudget(),
  );
  return result.failure ?? result;
}

it.each([
  ["args.amount > 500", '{"amount":500.5}', true],
  ["args.amount > 500", '{"amount":501}', true],
  ["args.amount > 500", '{"amount":5e2}', false],
  ["args.amount == 500 && args.amount in [1, 500.0]", '{"amount":500.0}', true],
  [
    "args.price * args.count + 1 > 100 && args.count % 2 == 1 && args.count / 2 == 1.5",
    '{"price":33.5,"count":3}',
    true,
  ],
  ["args.list[args.at] == 'b'", '{"list":["a","b"],"at":1}', true],
  ["has(args.force) && args.force", "{}", false],
  ["has(args.force) && args.force", '{"force":null}', false],
  ["args.note == null || null != args.other", '{"note":"a","other":null}', false],
  ["args.to.exists(one, !one.lowerAscii().endsWith('@example.com'))", '{"to":["A@Example.com"]}', false],
  ["args.to.map(one, one.size()).filter(n, n > 1) == [2]", '{"to":["a","bc"]}', true],
  ["args.filter.exists(key, key == 'b') && 'b' in args.filter && args.filter == {'b': 1}", '{"filter":{"b":1}}', true],
  ["args.path.matches('^/etc/')", '{"path":"/etc/passwd"}', true],
  ["type(args.amount) == string", '{"amount":"5"}', true],
  ["tool == 'refund' && 'support' in caller.groups && caller.actor == '' && size(params) == 0", "{}", true],
  ["has(args.o.force) || has(args.none.force)", '{"o":{},"none":null}', false],
  ["42 in args.ids && args.ids != [1] && args.o != {'a': 2}", '{"ids":["a",42],"o":{"a":1}}', true],
  ["double(args.a) == 9000.5 && int(args.b) == -7", '{"a":"9000.50","b":"-7"}', true],
  ["size(args.a) == 4 && args.b.size() == 2", '{"a":"a😀é😀","b":"ab"}', true],
  [
    'args.sql.matches(r"(?i)\\bdrop\\b") && args.name.matches("(?i)^[a-zа-я]+$")',
    '{"sql":"DROP TABLE x","name":"Яa"}',
    true,
  ],
  ["tool == 'other'", "[1]", false],
  ["args.constructor == 1", '{"constructor":1,"Other":1,"other":2}', true],
])("%s of %s is %s", (source, json, expected) => {
  expect(evaluate(source, json)).toBe(expected);
});

it.each([
  ["2026-03-02T06:59:59Z", 7],
  ["2026-07-01T06:00:00Z", 8],
  ["2026-03-01T23:30:00Z", 0],
])("at %s it is %i o'clock in Berlin", (now, hour) => {
  expect(evaluate(`now.getHours("Europe/Berlin") == ${hour} && now.getDate("Europe/Berlin") <= 2`, "{}", now)).toBe(
    true,
  );
});

it.each([
  ["args.amount > 500", "{}", /amount/],
  ["args.amount > 500", '{"amount":"900"}', /overload/],
  ["args.amount > 500", '{"amount":null}', /overload/],
  ["has(args.all) && args.all", "[true]", /not an object/],
  ["has(args.o.force) && args.o.force", JSON.stringify({ o: '{"force":true}' }), /looks into a string/],
  ["double(args.amount) > 500", '{"amount":"9_000"}', /not a plain number/],
  ["int(args.amount) > 500", '{"amount":""}', /not a plain number/],
  ["42 in args.ids", '{"ids":["42",1]}', /number is compared with a string/],
  ["args.ids == [42]", '{"ids":["42"]}', /string is compared with a number/],
  ["args.o != {'force': true}", '{"o":{"force":"true"}}', /string is compared with a bool/],
  ["args.id in {'42': true}", '{"id":42}', /number is compared with a string/],
  ["args.amount == 500", '{"amount":"500"}', /string is compared with a number/],
  ["args.force == true", '{"force":1}', /number is compared with a bool/],
  ["args.env == 'prod'", '{"env":null}', /compared with a string/],
  ["args.path in ['/etc']", '{"path":["/etc"]}', /list is compared with a string/],
  ["args.amount > 500", '{"amount":1,"Amount":900}', /read the argument Amount as amount/],
  ["has(args.amount) && args.amount > 500", '{"AMOUNT":900}', /read the argument AMOUNT as amount/],
  ["'dry_run' in args", '{"dryRun":true}', /dryRun as dry_run/],
  ["args.items.exists(item, item.kind == 'x')", '{"items":[{"kind":"y","\\u212Aind":"x"}]}', /as kind/],
  ["args.force", '{"force":{"$typeName":"google.protobuf.BoolValue","value":false}}', /neither true nor false/],
  ["args.account != 9007199254740992", '{"account":9007199254740993}', /too large to be exact/],
  ["args.a / args.b > 1", '{"a":0,"b":0}', /no value/],
])("%s of %s fails", (source, json, failure) => {
  expect(evaluate(source, json)).toMatch(failure);
});

it.each([
  ["args.amount >", "rule", 'at line 1, column 13: it cannot be read from ">" on'],
  ["args.a == 1 &&\n  arg.b == 2", "rule", "at line 2, column 3: arg is not known"],
  ["caller.group == 'a'", "rule", "column 7: caller has no group"],
  ["args.a.startswith('a')", "rule", "column 7: there is no function startswith"],
  ["args.a.matches('(?=a)')", "rule", "the pattern is wrong"],
  ["args.a.matches('(a{100}){10}(b{100}){10}c')", "rule", "larger than the limit"],
  ["args.a.matches(args.b)", "rule", "with the pattern in quotes"],
  ["now.getHours('Europe/Berlim') < 8", "rule", "there is no time zone Europe/Berlim"],
  ['args.a.matches("\\bdrop")', "rule", "is a backspace"],
  ['args.a.matches(r"(?i)[B-\\x{1e942}]")', "rule", "its ranges may have 4096 characters"],
  ["now.hour > 18", "rule", "now has no hour"],
  ["caller.groups == 'x'", "grant", "caller.groups is a list"],
  ["args.id.startsWith()", "rule", "startsWith cannot be called as x.startsWith()"],
  ["duration(args.a) > duration('1d')", "rule", '"1d" is not a duration'],
  ["args.a > 5 and args.b", "rule", 'from "and" on. Write &&'],
  ["args.amount + 1", "rule", "it must be true or false"],
  [`${"[".repeat(2000)}${"]".repeat(2000)} == []`, "rule", /nested/],
  [`args${".a".repeat(100)}`, "rule", "nested deeper than the limit"],
  ["args.amount > 1", "grant", "args is not known. A grant sees caller, params"],
  ["'a' in caller.scopes", "grant", "caller has no scopes here"],
])("refuses to compile %.60s", (source, kind, message) => {
  expect(() => compileCondition(source, kind)).toThrow(message);
});

describe("the cost budget", () => {
  it("is enough for a list of a thousand, and for a pattern in a long query", () => {
    const to = Array.from({ length: 1000 }, (_, at) => `person${at}@example.com`);
    expect(evaluate("args.to.exists(one, !one.endsWith('@example.com'))", JSON.stringify({ to }))).toBe(false);
    expect(evaluate("args.sql.contains('DROP')", JSON.stringify({ sql: "select 1; ".repeat(100_000) }))).toBe(false);
    expect(evaluate("size(args.text) > 3000000", JSON.stringify({ text: "é😀".repeat(600_000) }))).toBe(false);
  });

  it("fails the condition when exceeded, even if && would swallow the error", () => {
    expect(evaluate("args.l.all(a, args.l.all(b, true)) && false", JSON.stringify({ l: Array(500).fill(1) }))).toMatch(
      /costs more/,
    );
  });
});
