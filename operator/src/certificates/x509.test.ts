import { expect, it } from "vitest";
import { isFresh, issueCaCertificate, issueServingCertificate, isValidForHost } from "./x509.ts";

const DAY = 86_400_000;

it("issues a certificate that is valid only for its host and its CA", async () => {
  const ca = await issueCaCertificate(undefined);
  const pair = await issueServingCertificate(ca, "feed.scopeward.svc");
  expect(isValidForHost(pair, "feed.scopeward.svc", ca)).toBe(true);
  expect(isValidForHost(pair, "other.scopeward.svc", ca)).toBe(false);
  expect(isValidForHost(pair, "feed.scopeward.svc", await issueCaCertificate(undefined))).toBe(false);
  expect(isFresh({ ...pair, key: ca.key })).toBe(false);
});

it("is due for renewal with a third of its life left", async () => {
  const pair = await issueServingCertificate(await issueCaCertificate(undefined), "127.0.0.1");
  expect([240, 245].map((days) => isFresh(pair, Date.now() + days * DAY))).toEqual([true, false]);
});

it("renews a CA so that clients with the previous CA certificate trust what it signs", async () => {
  const former = await issueCaCertificate(undefined, Date.now() - 3000 * DAY);
  const renewed = await issueCaCertificate(former);
  expect([isFresh(former), isFresh(renewed)]).toEqual([false, true]);
  expect(isValidForHost(await issueServingCertificate(renewed, "feed"), "feed", former)).toBe(true);
});
