const MAX_NAME = 128;

/** A name from outside, fit to store and to show: no control or direction characters, and no longer than a line. */
export function displayable(text: unknown): string | undefined {
  if (typeof text !== "string") return undefined;
  const plain = text
    .slice(0, 4 * MAX_NAME)
    .toWellFormed()
    .replace(/[\p{Cc}\p{Bidi_Control}\s]+/gu, " ")
    .trim();
  return [...plain].slice(0, MAX_NAME).join("") || undefined;
}
