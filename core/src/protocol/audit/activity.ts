/** `{name}` and `{name.inner}` stand for arguments. Text is quoted, so that a caller cannot write the rest of the line. */
export function renderActivity(template: string, args: unknown): string {
  return template.replace(/\{([\w.-]+)\}/g, (_whole, path: string) => {
    const step = (value: unknown, key: string): unknown =>
      Object.hasOwn(Object(value), key) ? Object(value)[key] : undefined;
    const value = path.split(".").reduce(step, args);
    const text = typeof value === "string" && /^[\w.@/:#-]+$/.test(value) ? value : (JSON.stringify(value) ?? "?");
    return text.length > 80 ? `${text.slice(0, 80).toWellFormed()}…` : text;
  });
}
