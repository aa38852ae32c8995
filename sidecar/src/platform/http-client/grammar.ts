// Parts of patterns, from RFC 9110 §5.

export const TOKEN = "[-!#$%&'*+.^_`|~0-9A-Za-z]+";
/** One character of a header's value, in latin1. */
export const TEXT = String.raw`[\t\x20-\x7e\x80-\xff]`;
export const FIELD_LINE = `${TOKEN}:${TEXT}*\r\n`;
