/**
 * Normalizes a resource URL to the form that tokens carry: lower-case scheme and host, no default port and no trailing
 * slash, because clients disagree on all of those. Returns undefined if the URL is not a valid resource (RFC 8707 §2).
 */
export function audienceOf(resource: string): string | undefined {
  // The middleware runs this on the user's Node, and URL.parse needs 20.18.
  const url = URL.canParse(resource) ? new URL(resource) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || /[?#]/.test(resource))
    return undefined;
  return url.origin + url.pathname.replace(/\/$/, "");
}
