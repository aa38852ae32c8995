import { crc32, deflateSync } from "node:zlib";

export const text = (words: string) => ({ type: "text" as const, text: words });
export const textResult = (words: string) => ({ content: [text(words)] });
export const fromUser = <T>(content: T) => ({ role: "user" as const, content });

export const embedded = (uri: string) => ({
  type: "resource" as const,
  resource: { uri, mimeType: "text/plain", text: `The text of ${uri}` },
});

function pngChunk(type: string, data: Buffer): Buffer {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  chunk.writeUInt32BE(data.length);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}

const GREY_PIXEL = Buffer.concat([
  Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
  pngChunk("IHDR", Buffer.of(0, 0, 0, 1, 0, 0, 0, 1, 8, 0, 0, 0, 0)),
  pngChunk("IDAT", deflateSync(Buffer.of(0, 128))),
  pngChunk("IEND", Buffer.alloc(0)),
]);

export const IMAGE = { type: "image" as const, mimeType: "image/png", data: GREY_PIXEL.toString("base64") };

/** A WAV file with no samples. */
export const AUDIO = {
  type: "audio" as const,
  mimeType: "audio/wav",
  data: "UklGRiQAAABXQVZFZm10IBAAAAABAAEAQB8AAEAfAAABAAgAZGF0YQAAAAA=",
};
