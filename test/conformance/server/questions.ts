import { type ElicitRequestFormParams, inputRequired } from "@modelcontextprotocol/server";
import { fromUser, text } from "./content.ts";

export type Fields = ElicitRequestFormParams["requestedSchema"]["properties"];

export const askUser = (properties: Fields, message = "Fill this in.") =>
  inputRequired.elicit({ message, requestedSchema: { type: "object", properties } });

export const askModel = (prompt: string) =>
  inputRequired.createMessage({ messages: [fromUser(text(prompt))], maxTokens: 100 });

export const NAME = askUser({ name: { type: "string" } });
export const CONFIRMATION = askUser({ ok: { type: "boolean" } });
export const GREETING = askModel("Say hello.");
export const ROOTS = inputRequired.listRoots();
