/** The name of a header or a parameter that usually holds a credential. */
export const CREDENTIAL = /(^|[-_.]|api|access)key$|(authorization|cookie|token|secret|password)$/i;

export const MASK = "[redacted]";

/** The names of the query's parameters that look like credentials. */
export function credentialsIn(query: string | undefined): string[] {
  return [...new URLSearchParams(query).keys()].filter((name) => CREDENTIAL.test(name));
}

/** The other parameters stay as they were written. */
export function withoutCredentials(query: string): string {
  return query
    .split("&")
    .filter((parameter) => credentialsIn(parameter).length === 0)
    .join("&");
}

export function maskCredentials(query: string): string {
  return query
    .split("&")
    .map((parameter) => (credentialsIn(parameter).length > 0 ? parameter.replace(/=.*/s, `=${MASK}`) : parameter))
    .join("&");
}
