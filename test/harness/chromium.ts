import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Teardown } from "@scopeward/core";
import { type Browser, chromium, type Page } from "playwright-core";
import { CHROMIUM } from "./programs.ts";

/** Every host name except loopback resolves to `httpsPort`, so nothing leaves the machine. */
export async function launchChromium(teardown: Teardown, httpsPort: number): Promise<Browser> {
  const browser = await chromium.launch({
    executablePath: CHROMIUM,
    args: [
      `--host-resolver-rules=MAP * 127.0.0.1:${httpsPort}, EXCLUDE 127.0.0.1, EXCLUDE localhost`,
      "--no-proxy-server",
      "--disable-quic",
      "--disable-gpu",
    ],
  });
  teardown.defer(() => browser.close());
  return browser;
}

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/** Runs axe in dark mode at a phone's width and in light mode at a desktop's. Horizontal scrolling is also a fault. */
export async function accessibilityFaults(page: Page): Promise<string[]> {
  await page.evaluate(AXE);
  const faults = [];
  for (const [colorScheme, width] of [
    ["dark", 320],
    ["light", 1280],
  ] as const) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    const { violations, passes } = await page.evaluate(
      "axe.run({ preload: false, rules: { 'target-size': { enabled: true } } })",
    );
    if (!passes.some(({ id }) => id === "color-contrast")) faults.push(`${colorScheme}: contrast was not checked`);
    faults.push(...violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${colorScheme} ${id}: ${html}`)));
    if (await page.evaluate("document.documentElement.scrollWidth > innerWidth")) faults.push(`wider than ${width}px`);
  }
  return faults;
}
