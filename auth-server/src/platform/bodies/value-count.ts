const [QUOTE, BACKSLASH, COMMA, OPEN_BRACE, OPEN_BRACKET, AMPERSAND] = Buffer.from('"\\,{[&');

/** An upper bound on the values that parsing would make. It allocates nothing, and the JSON need not be valid. */
export function countJsonValues(json: Buffer): number {
  let count = 1;
  let isInString = false;
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) isInString = !isInString;
    else if (isInString) at += byte === BACKSLASH ? 1 : 0;
    else if (byte === COMMA || byte === OPEN_BRACE || byte === OPEN_BRACKET) count++;
  }
  return count;
}

export function countFormFields(form: Buffer): number {
  let count = 1;
  for (let at = 0; at < form.length; at++) if (form[at] === AMPERSAND) count++;
  return count;
}
