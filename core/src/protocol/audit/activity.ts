/**
 * Replaces `{name}` and `{name.inner}` with the call's arguments. Strings other than simple words are quoted, so that a
 * caller cannot forge the rest of the line.
 */
export function renderActivity(template: string, args: unknown): string {
  return template.replace(/\{([\w.-]+)\}/g, (_whole, path: string) => {
    const step = (value: unknown, key: string): unknown =>
      Object.hasOwn(Object(value), key) ? Object(value)[key] : undefined;
    const value = path.split(".").reduce(step, args);
    const text = typeof value === "string" && /^[\w.@/:#-]+$/.test(value) ? value : (JSON.stringify(value) ?? "?");
    return text.length > 80 ? `${text.slice(0, 80).toWellFormed()}…` : text;
  });
}
