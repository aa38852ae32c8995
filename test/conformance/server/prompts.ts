import { type ContentBlock, completable, type McpServer } from "@modelcontextprotocol/server";
import * as z from "zod";
import { embedded, fromUser, IMAGE, text } from "./content.ts";

const PAIR = z.object({ arg1: completable(z.string(), (typed) => [`${typed}s`]), arg2: z.string() });
const RESOURCE = z.object({ resourceUri: z.string() });

const promptOf = (...blocks: ContentBlock[]) => ({ messages: blocks.map(fromUser) });

export function addPrompts(server: McpServer): void {
  server.registerPrompt("test_simple_prompt", { description: "Has text." }, () => promptOf(text("Say hello.")));
  server.registerPrompt("test_prompt_with_image", { description: "Has an image." }, () =>
    promptOf(IMAGE, text("Describe this.")),
  );
  server.registerPrompt(
    "test_prompt_with_arguments",
    { description: "Repeats its arguments.", argsSchema: PAIR },
    ({ arg1, arg2 }) => promptOf(text(`Compare ${arg1} with ${arg2}.`)),
  );
  server.registerPrompt(
    "test_prompt_with_embedded_resource",
    { description: "Has a resource.", argsSchema: RESOURCE },
    ({ resourceUri }) => promptOf(embedded(resourceUri), text("Summarise this.")),
  );
}
