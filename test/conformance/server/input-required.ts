import { randomBytes } from "node:crypto";
import {
  CLIENT_CAPABILITIES_META_KEY,
  type ClientCapabilities,
  createRequestStateCodec,
  type InputRequests,
  inputRequired,
  inputResponse,
  type McpServer,
  type ServerContext,
} from "@modelcontextprotocol/server";
import { fromUser, text, textResult } from "./content.ts";
import { askUser, CONFIRMATION, GREETING, NAME, ROOTS } from "./questions.ts";

export const requestState = createRequestStateCodec<{ round: number }>({ key: randomBytes(32) });

const ONE_ROUND: Record<string, InputRequests> = {
  test_input_required_result_elicitation: { user_name: NAME },
  test_input_required_result_sampling: { capital_question: GREETING },
  test_input_required_result_list_roots: { client_roots: ROOTS },
  test_streaming_elicitation: { user_name: NAME },
  test_missing_capability: { greeting: GREETING },
};

const ROUNDS_WITH_STATE: Record<string, InputRequests[]> = {
  test_input_required_result_request_state: [{ confirm: CONFIRMATION }],
  test_input_required_result_tampered_state: [{ confirm: CONFIRMATION }],
  test_input_required_result_multiple_inputs: [{ user_name: NAME, greeting: GREETING, client_roots: ROOTS }],
  test_input_required_result_multi_round: [{ step1: NAME }, { step2: askUser({ color: { type: "string" } }) }],
};

const isAnswered = ({ mcpReq }: ServerContext, questions: InputRequests = {}) =>
  Object.keys(questions).every((key) => inputResponse(mcpReq.inputResponses, key).kind !== "missing");

export const answersOf = ({ mcpReq }: ServerContext) => JSON.stringify(mcpReq.inputResponses ?? {});

/** Undefined once the request has an answer to each. */
export const ask = (context: ServerContext, inputRequests: InputRequests) =>
  isAnswered(context, inputRequests) ? undefined : inputRequired({ inputRequests });

async function askInRounds(context: ServerContext, rounds: InputRequests[]) {
  const state = context.mcpReq.requestState<{ round: number }>();
  const round = state ? state.round + Number(isAnswered(context, rounds[state.round])) : 0;
  const inputRequests = rounds[round];
  return inputRequests && inputRequired({ inputRequests, requestState: await requestState.mint({ round }) });
}

function askWhatIsSupported(context: ServerContext) {
  const envelope: Record<string, ClientCapabilities | undefined> = context.mcpReq.envelope ?? {};
  const { elicitation, sampling } = envelope[CLIENT_CAPABILITIES_META_KEY] ?? {};
  return ask(context, { ...(elicitation && { user_name: NAME }), ...(sampling && { greeting: GREETING }) });
}

/** Tools and a prompt that ask for input by their result, as servers do from 2026-07-28. */
export function addInputRequired(server: McpServer): void {
  const about = { description: "Asks for input, and repeats it." };
  for (const [name, questions] of Object.entries(ONE_ROUND))
    server.registerTool(name, about, (context) => ask(context, questions) ?? textResult(answersOf(context)));
  for (const [name, rounds] of Object.entries(ROUNDS_WITH_STATE))
    server.registerTool(
      name,
      about,
      async (context) => (await askInRounds(context, rounds)) ?? textResult(`state-ok ${answersOf(context)}`),
    );
  server.registerTool(
    "test_input_required_result_capabilities",
    about,
    (context) => askWhatIsSupported(context) ?? textResult(answersOf(context)),
  );
  server.registerPrompt(
    "test_input_required_result_prompt",
    about,
    (context) =>
      ask(context, { user_context: askUser({ context: { type: "string" } }) }) ?? {
        messages: [fromUser(text(answersOf(context)))],
      },
  );
}
