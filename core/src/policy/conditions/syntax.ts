import { parse } from "@bufbuild/cel";
import { messageOf } from "../../base/errors.ts";
import { BadCondition, type ConditionKind } from "./contract.ts";
import { AS_MAP, callProblem, INDEX, ITERATE, NULL_TEST } from "./functions.ts";
import { compileRegExp } from "./regex.ts";
import { offsetMsOf } from "./time.ts";

export type Expr = NonNullable<ReturnType<typeof parse>["expr"]>;
type CallExpr = Extract<Expr["exprKind"], { case: "callExpr" }>["value"];

const MAX_DEPTH = 64;
const VARIABLES = { rule: ["tool", "args", "caller", "params", "now"], grant: ["caller", "params"] };
const CALLER = ["subject", "username", "groups", "clientId", "actor"];
const TYPES = ["string", "double", "int", "uint", "bool", "bytes", "list", "map", "null_type", "type"];
const MESSAGE_TYPES = ["google.protobuf.Timestamp", "google.protobuf.Duration"];
const BUILT_IN = ["_&&_", "_||_", "_?_:_", "_[_]", "@not_strictly_false"];
const NEVER_BOOLEAN = ["_+_", "_-_", "_*_", "_/_", "_%_", "-_", "size"];

/** Parses and validates a condition, and inserts the calls that charge its cost. */
export function prepare(source: string, kind: ConditionKind): Expr {
  const { expr, sourceInfo } = parsed(source);
  const refuse = ({ id }: Expr, problem: string): never => {
    throw new BadCondition(source, sourceInfo?.positions[String(id)] ?? 0, problem);
  };

  /** Returns how many nodes there are. */
  function visit(node: Expr | undefined, bound: readonly string[], depth: number): number {
    if (!node) return 0;
    if (depth > MAX_DEPTH) refuse(node, `it is nested deeper than the limit of ${MAX_DEPTH}`);
    const all = (nodes: (Expr | undefined)[], names = bound): number =>
      nodes.reduce((size, child) => size + visit(child, names, depth + 1), 1);
    const { case: form, value } = node.exprKind;
    switch (form) {
      case "identExpr":
        if (![...VARIABLES[kind], ...TYPES, ...bound].includes(value.name))
          refuse(node, `${value.name} is not known. A ${kind} sees ${VARIABLES[kind].join(", ")}`);
        return 1;
      case "selectExpr": {
        if (MESSAGE_TYPES.includes(dottedNameOf(node))) return 1;
        // A token's scopes are chosen after its grants are known.
        const fields = kind === "rule" ? [...CALLER, "scopes"] : CALLER;
        if (nameOf(value.operand) === "caller" && !bound.includes("caller") && !fields.includes(value.field))
          refuse(node, `caller has no ${value.field} here. It has ${fields.join(", ")}`);
        if (nameOf(value.operand) === "now" && !bound.includes("now"))
          refuse(node, `now has no ${value.field}. Write, for one, now.getHours("Europe/Berlin")`);
        const size = all([value.operand]) + 2;
        if (value.testOnly) value.operand = { ...node, exprKind: callOf(AS_MAP, [value.operand as Expr]) };
        return size;
      }
      case "callExpr": {
        normalizeCall(value);
        const problem = problemIn(value) ?? (bound.includes("caller") ? undefined : listComparedWithString(value));
        if (problem) refuse(node, problem);
        const size = all([value.target, ...value.args]);
        rewriteNullTest(node, value);
        rewriteIndex(value);
        return size;
      }
      case "listExpr":
        return all(value.elements);
      case "structExpr":
        if (value.messageName) refuse(node, `${value.messageName} is not known`);
        return all(
          value.entries.flatMap(({ keyKind, value: item }) => [
            keyKind.case === "mapKey" ? keyKind.value : undefined,
            item,
          ]),
        );
      case "comprehensionExpr": {
        const body = all([value.loopCondition, value.loopStep, value.result], [...bound, value.iterVar, value.accuVar]);
        const size = body + all([value.iterRange, value.accuInit]);
        const weight = {
          ...node,
          exprKind: { case: "constExpr", value: { constantKind: { case: "doubleValue", value: body } } },
        };
        value.iterRange = { ...node, exprKind: callOf(ITERATE, [value.iterRange, weight] as Expr[]) };
        return size;
      }
      default:
        return 1;
    }
  }

  const { case: form, value } = expr.exprKind;
  if (
    (form === "constExpr" && value.constantKind.case !== "boolValue") ||
    (form === "callExpr" && NEVER_BOOLEAN.includes(value.function)) ||
    form === "listExpr"
  )
    refuse(expr, "it must be true or false");
  visit(expr, [], 0);
  return expr;
}

function parsed(source: string): ReturnType<typeof parse> & { expr: Expr } {
  try {
    return parse(source) as ReturnType<typeof parsed>;
  } catch (error) {
    const { location, found } = error as { location?: { start: { offset: number } }; found?: string | null };
    if (!location)
      throw new BadCondition(source, 0, error instanceof RangeError ? "it is nested too deeply" : messageOf(error));
    const word = /^\w{1,40}/.exec(source.slice(location.start.offset))?.[0] ?? found;
    const hint = ["and", "or", "not"].includes(String(word).toLowerCase()) ? ". Write &&, || and !" : "";
    throw new BadCondition(
      source,
      location.start.offset,
      found ? `it cannot be read from ${JSON.stringify(word)} on${hint}` : "it ends too soon",
    );
  }
}

function nameOf(node: Expr | undefined): string | undefined {
  return node?.exprKind.case === "identExpr" ? node.exprKind.value.name : undefined;
}

function dottedNameOf(node: Expr | undefined): string {
  const kind = node?.exprKind;
  return kind?.case === "selectExpr" && !kind.value.testOnly
    ? `${nameOf(kind.value.operand) ?? dottedNameOf(kind.value.operand)}.${kind.value.field}`
    : "";
}

function constantOf(node: Expr | undefined): { case?: string; value?: unknown } {
  return node?.exprKind.case === "constExpr" ? node.exprKind.value.constantKind : {};
}

function callOf(name: string, args: Expr[]): Expr["exprKind"] {
  return { case: "callExpr", value: { $typeName: "cel.expr.Expr.Call", function: name, args } };
}

/** `matches(a, b)` means `a.matches(b)`, and `strings.quote(a)` is a function that is parsed as a method. */
function normalizeCall(call: CallExpr): void {
  if (call.function === "matches" && !call.target && call.args.length === 2) call.target = call.args.shift();
  if (call.function === "quote" && nameOf(call.target) === "strings") {
    call.function = "strings.quote";
    call.target = undefined;
  }
}

function problemIn({ function: name, target, args }: CallExpr): string | undefined {
  const constants = args.map((arg) => constantOf(arg).value);
  const [text] = constants;
  if (name === "matches" && (!target || typeof text !== "string"))
    return 'write text.matches("pattern"), with the pattern in quotes';
  if (name === "matches" && String(text).includes("\b"))
    return 'in plain quotes \\b is a backspace. Write the pattern as r"…"';
  const problem = BUILT_IN.includes(name) ? undefined : callProblem(name, target !== undefined, constants);
  if (problem) return problem;
  try {
    if (name === "matches") compileRegExp(String(text));
    // This also loads the time zone data, which would take longer than a call's budget allows.
    if (name.startsWith("get") && typeof text === "string") offsetMsOf(text, 0);
    return undefined;
  } catch (error) {
    return name === "matches" ? `the pattern is wrong: ${messageOf(error)}` : `there is no time zone ${text}`;
  }
}

function listComparedWithString({ function: name, args }: CallExpr): string | undefined {
  if (!["_==_", "_!=_"].includes(name) || !args.some((arg) => constantOf(arg).case === "stringValue")) return undefined;
  const [list] = args.flatMap(({ exprKind: { case: form, value } }) =>
    form === "selectExpr" && nameOf(value.operand) === "caller" && ["groups", "scopes"].includes(value.field)
      ? value.field
      : [],
  );
  return list && `caller.${list} is a list. Write "name" in caller.${list}`;
}

function rewriteNullTest(node: Expr, { function: name, args }: CallExpr): void {
  const other = args.find((arg) => constantOf(arg).case !== "nullValue") ?? args[0];
  if (!other || !["_==_", "_!=_"].includes(name) || args.every((arg) => constantOf(arg).case !== "nullValue")) return;
  const test = callOf(NULL_TEST, [other]);
  node.exprKind = name === "_==_" ? test : callOf("!_", [{ ...node, exprKind: test }]);
}

function rewriteIndex(call: CallExpr): void {
  if (call.function !== "_[_]") return;
  if (!["stringValue", "int64Value"].includes(constantOf(call.args[1]).case ?? "")) call.function = INDEX;
}
