/** The CA that clients must be told to trust, if any: an issuer inside the cluster has the feed's certificate. */
export function issuerCaOf(
  issuer: string,
  { feedUrl, feedCa }: { feedUrl: string; feedCa: string },
): string | undefined {
  const isInternal = issuer.startsWith("https:") && new URL(issuer).hostname === new URL(feedUrl).hostname;
  return isInternal ? feedCa : undefined;
}
