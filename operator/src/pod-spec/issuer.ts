/** The CA that clients need to trust the issuer, if any. An in-cluster issuer serves the feed's certificate. */
export function issuerCaOf(
  issuer: string,
  { feedUrl, feedCa }: { feedUrl: string; feedCa: string },
): string | undefined {
  const isInternal = issuer.startsWith("https:") && new URL(issuer).hostname === new URL(feedUrl).hostname;
  return isInternal ? feedCa : undefined;
}
