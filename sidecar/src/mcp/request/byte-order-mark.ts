/** RFC 8259 §8.1 lets a parser ignore a byte-order mark. Some do and some fail, so the sidecar never forwards one. */
export function withoutByteOrderMark(body: Buffer): Buffer {
  return body[0] === 0xef && body[1] === 0xbb && body[2] === 0xbf ? body.subarray(3) : body;
}
