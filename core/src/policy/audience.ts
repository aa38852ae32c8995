/**
 * The one spelling of a resource's URL that tokens carry: lower-case scheme and host, no default port and no trailing
 * slash, since clients disagree on all of those. Undefined for what cannot be a resource (RFC 8707 §2).
 */
export function audienceOf(resource: string): string | undefined {
  const url = URL.parse(resource);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || /[?#]/.test(resource))
    return undefined;
  return url.origin + url.pathname.replace(/\/$/, "");
}

export function isLoopbackHost(hostname: string): boolean {
  return hostname === "localhost" || hostname === "[::1]" || hostname === "::1" || /^127(\.\d{1,3}){3}$/.test(hostname);
}
