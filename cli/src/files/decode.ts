import { isUtf8 } from "node:buffer";

export type Decoded = { text: string } | { problem: string; line: number };

/** YAML 1.2 §5.2: a byte-order mark tells the encoding, or else the zeros around a first character that is ASCII. */
function encodingOf([a, b, c, d]: Buffer): "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be" {
  if (a === 0 && b === 0) return "utf-32be";
  if (c === 0 && d === 0 && (b === 0 || (a === 0xff && b === 0xfe))) return "utf-32le";
  if (a === 0 || (a === 0xfe && b === 0xff)) return "utf-16be";
  return b === 0 || (a === 0xff && b === 0xfe) ? "utf-16le" : "utf-8";
}

function decodeUtf32(bytes: Buffer, littleEndian: boolean): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 4)
    text += String.fromCodePoint(littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at));
  return text;
}

/** Does not guess a legacy code page: a wrong guess would change the name of a tool or a group. */
export function decodeText(bytes: Buffer): Decoded {
  const encoding = encodingOf(bytes);
  if (encoding === "utf-8" && !isUtf8(bytes)) {
    const line =
      bytes
        .toString("latin1")
        .split(/\r\n|\r|\n/)
        .findIndex((text) => !isUtf8(Buffer.from(text, "latin1"))) + 1;
    return { problem: "this line is not UTF-8, so the file may be in a legacy code page: save it as UTF-8", line };
  }
  try {
    const text = encoding.startsWith("utf-32")
      ? decodeUtf32(bytes, encoding === "utf-32le")
      : new TextDecoder(encoding, { fatal: true }).decode(bytes);
    // Joining files leaves a byte-order mark at the start of each, and DOS tools a Ctrl-Z at the end.
    return {
      text: text
        .replace(/\r\n?/g, "\n")
        .replace(/^\uFEFF+/gm, "")
        .replace(/\cZ\s*$/, ""),
    };
  } catch {
    return { problem: `the file begins as ${encoding.toUpperCase()} but is not: save it as UTF-8`, line: 1 };
  }
}
