import { expect, it } from "vitest";
import { compileCondition } from "./cel.ts";
import { newCostBudget } from "./contract.ts";

// Expected values follow the CEL language definition and, for the strings extension, cel-go.

const caller = { subject: "", username: "", groups: [], clientId: "", scopes: [], actor: "" };

function evaluate(source: string, args: object): boolean | string {
  const input = { caller, params: {}, args, now: new Date("2026-03-02T07:30:00Z") };
  const result = compileCondition(source, "rule")(input, newCostBudget());
  return typeof result === "boolean" ? result : result.failure;
}

it.each<[string, object]>([
  ['now < timestamp("2026-03-02T10:00:00Z") && now > timestamp("2026-03-02T08:00:00+01:00")', {}],
  ['now + duration("2h30m") == timestamp(args.at)', { at: "2026-03-02T10:00:00Z" }],
  ['duration("-1.5h") < duration("0") && duration("1μs") == duration("1us")', {}],
  ["timestamp(1772445600) == timestamp(args.at)", { at: "2026-03-02T10:00:00Z" }],
  ["timestamp(int(args.at)) > now && int(timestamp(int(args.at))) == args.at", { at: 1772445600 }],
  ["timestamp(args.at) > now", { at: 1772445600 }],
  ["timestamp(-62135596800).getFullYear() == 1 && timestamp(253402300799).getFullYear() == 9999", {}],
  ["timestamp(args.at).getMilliseconds() == 123", { at: "2026-03-02T10:00:00.1234567891Z" }],
  ["timestamp(args.at).getDayOfWeek() == 0", { at: "2026-03-01T23:59:59.9999Z" }],
  ["timestamp(args.at).getHours('Europe/Berlin') == 17", { at: "2026-03-02T16:59:59.9999Z" }],
  ["timestamp(args.at).getFullYear() == 26", { at: "0026-03-02T10:00:00Z" }],
  ["timestamp(args.at).getFullYear('Europe/Berlin') == 26", { at: "0026-03-02T10:00:00Z" }],
  ["now.getHours('-08:00') == 23 && now.getDayOfYear('-08:00') == 59 && now.getMinutes('Asia/Kathmandu') == 15", {}],
  ["now.getMonth() == 2 && now.getDate('UTC') == 2 && now.getDayOfMonth() == 1 && now.getSeconds('02:00') == 0", {}],
  ["type(now) == google.protobuf.Timestamp && type(now - now) == google.protobuf.Duration", {}],
  ["args.path.split('/', 2) == ['a', 'b/../c']", { path: "a/b/../c" }],
  ["'a b'.split(' ', 0) == [] && 'a b'.split(' ', -1) == ['a', 'b'] && 'a b'.split(' ', 5) == ['a', 'b']", {}],
  ["args.a.split('') == ['😀', 'a', 'b'] && args.a.split('', 2) == ['😀', 'ab']", { a: "😀ab" }],
  ["args.a.replace('.', '', -1) == 'ab' && args.a.replace('.', '$&', 1) == 'a$&.b'", { a: "a..b" }],
  ["args.a.replace('', '-') == '-😀-a-' && args.a.replace('', '-', 2) == '-😀-a'", { a: "😀a" }],
  ["''.replace('', 'a') == 'a' && 'a'.replace('a', 'b', 0) == 'a' && 'a'.replace('', 'b', 0) == 'a'", {}],
  ["args.a.substring(size(args.a) - 4) == '.exe' && args.a.substring(1, 2) == '😀'", { a: "😀😀.exe" }],
  ["args.a.charAt(1) == 'a' && args.a.charAt(2) == ''", { a: "😀a" }],
  ["args.a.indexOf('a') == 1 && args.a.indexOf('a', 2) == 3 && args.a.indexOf('b') == -1", { a: "😀a😀a" }],
  ["args.a.lastIndexOf('a') == 3 && args.a.lastIndexOf('a', 2) == 1", { a: "😀a😀a" }],
  ["args.a.indexOf('/', args.a.indexOf('/') + 1) == -1 && ''.lastIndexOf('a', 0) == -1", { a: "a/" }],
  ["args.a > '\\uFFFD' && args.a >= '\\uFFFD' && '\\uFFFD' < args.a && '\\uFFFD' <= args.a", { a: "😀" }],
  ["args.a.reverse() == 'a😀'", { a: "😀a" }],
  ['strings.quote(args.a) == \'"\\\\n\\x00\\\\""\'', { a: '\n\0"' }],
  ["string(bytes(args.a)) == args.a", { a: "\uFEFFa" }],
  ["bool('T') && !bool('F')", {}],
  ["matches(args.a, '^/etc/')", { a: "/etc/passwd" }],
  ["'owner' in args && !('other' in args) && !has(args.owner)", { owner: null }],
  [
    "args.list[args.at] == null && args[args.key] == 1 && {true: 1}[args.at == 1] == 1",
    { list: [0, null], at: 1, key: "at" },
  ],
])("%s is true of %j", (source, args) => {
  expect(evaluate(source, args)).toBe(true);
});

it.each<[string, object, string]>([
  ["timestamp(int(args.at)) > now", { at: 1772445600000 }, "out of range"],
  ["timestamp(int(args.at)) > now", { at: -62135596801 }, "out of range"],
  ["timestamp(args.at) > now", { at: 1772445600.5 }, "whole number"],
  ["timestamp(args.at) > now", { at: "2026-02-30T10:00:00Z" }, "does not exist"],
  ["timestamp(args.at) > now", { at: "2026-03-01T24:00:00Z" }, "does not exist"],
  ["duration(args.ttl) > now - now", { ttl: "" }, "has no number"],
  ["duration(args.ttl) > now - now", { ttl: "-" }, "has no number"],
  ["now.getHours(args.zone) > 8", { zone: "+01:99" }, "no time zone"],
  ["double(args.a) < 500", { a: "-1e999" }, "out of range"],
  ["['low', 'high'][args.level] == 'high'", { level: false }, "indexed with a bool"],
  ["['low', 'high'][args.level] == 'high'", { level: 0.5 }, "out of bounds"],
  ["args[args.key] == 1", { key: "other" }, "field not found: other"],
  ["args.a.substring(2) == ''", { a: "😀" }, "out of bounds"],
  ["args.a.substring(1, 0) == ''", { a: "ab" }, "after its end"],
])("%s fails for %j", (source, args, failure) => {
  expect(evaluate(source, args)).toContain(failure);
});

it.each([
  ['now > timestamp("2026-03-02")', "is not a timestamp"],
  ['now > timestamp("2026-02-30T10:00:00Z")', "is not a timestamp"],
  ['now - now > duration("")', "is not a duration"],
  ['now.getHours("+01:99") > 8', "there is no time zone"],
  ["matches(args.a, args.b)", "with the pattern in quotes"],
  ['matches(args.a, "(?=a)")', "the pattern is wrong"],
  ["type(now) == google.protobuf.Time", "google is not known"],
])("refuses to compile %s", (source, message) => {
  expect(() => compileCondition(source, "rule")).toThrow(message);
});
