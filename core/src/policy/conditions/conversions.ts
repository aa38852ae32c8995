import { type CelFunc, CelScalar, celFunc } from "@bufbuild/cel";

const { BOOL, BYTES, DOUBLE, STRING } = CelScalar;
/** `ignoreBOM` keeps a leading U+FEFF in the text. */
const UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

function doubleOf(text: string): number {
  const value = Number(text);
  if (!Number.isFinite(value)) throw new Error("a number is out of range");
  return value;
}

function boolOf(text: string): boolean {
  if (["1", "t", "T", "true", "True", "TRUE"].includes(text)) return true;
  if (["0", "f", "F", "false", "False", "FALSE"].includes(text)) return false;
  throw new Error("a text is neither true nor false");
}

/** The conversions in which the library differs from cel-go. */
export const CONVERSIONS: CelFunc[] = [
  celFunc("double", [STRING], DOUBLE, doubleOf),
  celFunc("bool", [STRING], BOOL, boolOf),
  celFunc("string", [BYTES], STRING, (bytes) => UTF8.decode(bytes)),
];
