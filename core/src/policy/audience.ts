/**
 * Normalizes a resource URL to the form that tokens carry: lower-case scheme and host, no default port and no trailing
 * slash, because clients disagree on all of those. Returns undefined if the URL is not a valid resource (RFC 8707 §2).
 */
export function audienceOf(resource: string): string | undefined {
  const url = URL.parse(resource);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || /[?#]/.test(resource))
    return undefined;
  return url.origin + url.pathname.replace(/\/$/, "");
}
