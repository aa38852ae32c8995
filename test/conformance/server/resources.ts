import { type McpServer, ResourceTemplate } from "@modelcontextprotocol/server";
import { IMAGE } from "./content.ts";

const CONTENTS = {
  "static-text": { mimeType: "text/plain", text: "Some text." },
  "static-binary": { mimeType: IMAGE.mimeType, blob: IMAGE.data },
  "watched-resource": { mimeType: "text/plain", text: "This never changes." },
};

export function addResources(server: McpServer): void {
  for (const [name, content] of Object.entries(CONTENTS))
    server.registerResource(name, `test://${name}`, { description: "Has a fixed content." }, ({ href }) => ({
      contents: [{ uri: href, ...content }],
    }));

  server.registerResource(
    "template",
    new ResourceTemplate("test://template/{id}/data", { list: undefined }),
    { description: "Repeats the id in its URI." },
    ({ href }, { id }) => ({ contents: [{ uri: href, mimeType: "application/json", text: JSON.stringify({ id }) }] }),
  );

  // No resource changes, so a subscription needs no record.
  server.server.setRequestHandler("resources/subscribe", () => ({}));
  server.server.setRequestHandler("resources/unsubscribe", () => ({}));
}
