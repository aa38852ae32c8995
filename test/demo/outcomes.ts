import { setTimeout as sleep } from "node:timers/promises";
import { connectWith } from "../harness/everything.ts";

const REVOCATION_TIMEOUT_MS = 5000;

export function show(outcome: "allowed" | "refused" | "person ", what: string, answer: string): void {
  console.log(`  ${outcome}  ${what.padEnd(40)}${answer}`);
}

/** Connects the SDK with this token, and returns why the sidecar rejected it, if it did. */
export async function refusalOf(url: string, token: string): Promise<string | undefined> {
  let refusal: string | undefined;
  const watchingFetch: typeof fetch = async (...args) => {
    const response = await fetch(...args);
    if (response.status === 401) refusal = `401 ${JSON.parse(await response.clone().text()).error.data.reason}`;
    return response;
  };
  try {
    const client = await connectWith(url, {
      fetch: watchingFetch,
      requestInit: { headers: { authorization: `Bearer ${token}` } },
    });
    await client.close();
  } catch (error) {
    // A call in progress when a revocation arrives is interrupted. Only the next call gets a 401.
    if (!refusal && !(error as { data?: { mayHaveRun?: boolean } }).data?.mayHaveRun) throw error;
  }
  return refusal;
}

/** Polls `refusalOf` until a revocation has reached the sidecar. */
export async function waitForRefusal(url: string, token: string): Promise<string | undefined> {
  let refusal = await refusalOf(url, token);
  for (const start = Date.now(); !refusal && Date.now() - start < REVOCATION_TIMEOUT_MS; await sleep(10))
    refusal = await refusalOf(url, token);
  return refusal;
}
