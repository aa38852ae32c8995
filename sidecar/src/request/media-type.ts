import type { IncomingHttpHeaders } from "node:http";

const JSON_IN_UTF8 = /^application\/json\s*(;\s*charset=(utf-?8|"utf-?8")\s*)?$/i;

/** Whether a request's headers say that its body is JSON in UTF-8, and not compressed. */
export function isPlainJson(headers: IncomingHttpHeaders): boolean {
  const { "content-type": type = "", "content-encoding": encoding = "identity" } = headers;
  return JSON_IN_UTF8.test(type) && encoding === "identity";
}
