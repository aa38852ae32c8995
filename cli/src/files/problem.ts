export type Path = readonly PropertyKey[];

export interface Position {
  file: string;
  line: number;
  column: number;
}

export interface Problem extends Position {
  severity: "error" | "warning";
  /** `Kind namespace/name`. */
  resource?: string;
  field?: string;
  message: string;
}

export function isError({ severity }: Problem): boolean {
  return severity === "error";
}

/**
 * Formats as `file:line:column`, which editors and CI systems link. Escapes control characters from the file's text.
 */
export function formatProblem({ file, line, column, severity, resource, field, message }: Problem): string {
  const text = [`${file}:${line}:${column}`, severity, resource, field, message].filter(Boolean).join(": ");
  return text.replace(/\p{Cc}/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
