import { setTimeout } from "node:timers/promises";
import { type CallToolResult, INTERNAL_ERROR, type McpServer, type ServerContext } from "@modelcontextprotocol/server";
import {
  declaresTasksExtension,
  InMemoryTaskStore,
  type TaskHandle,
  TasksExtension,
} from "@modelcontextprotocol/server/ext/tasks";
import * as z from "zod";
import { textResult } from "./content.ts";
import { answersOf, ask } from "./input-required.ts";
import { CONFIRMATION, NAME } from "./questions.ts";

type Job = (task: TaskHandle) => Promise<CallToolResult>;

const store = new InMemoryTaskStore();
export const tasks = new TasksExtension(store);

const PERSON = z.object({ name: z.string() });
const DURATION = z.object({ seconds: z.number() });

const JOBS: Record<string, Job> = {
  failing_job: async () => ({ ...textResult("This job always fails."), isError: true }),
  protocol_error_job: () => Promise.reject(new Error("This job always crashes.")),
  confirm_delete: async (task) => textResult(JSON.stringify(await task.requireInput({ confirm: CONFIRMATION }))),
  multi_input: async (task) =>
    textResult(JSON.stringify(await task.requireInput({ name: NAME, confirm: CONFIRMATION }))),
};

async function start(context: ServerContext, job: Job) {
  const created = await tasks.create(context);
  const task = store.handle(created.taskId);
  job(task).then(
    (result) => task.complete(result),
    (error) => (task.signal.aborted ? undefined : task.fail({ code: INTERNAL_ERROR, message: String(error) })),
  );
  return created;
}

export function addTasks(server: McpServer): void {
  server.registerTool("greet", { description: "Never makes a task.", inputSchema: PERSON }, ({ name }) =>
    textResult(`Hello, ${name}!`),
  );
  server.registerTool(
    "slow_compute",
    { description: "Takes its time, as a task if the client has them.", inputSchema: DURATION },
    ({ seconds }, context) => {
      const job = ({ signal }: { signal: AbortSignal }) =>
        setTimeout(seconds * 1000, textResult("Computed."), { signal });
      return declaresTasksExtension(context) ? start(context, job) : job(context.mcpReq);
    },
  );
  for (const [name, job] of Object.entries(JOBS))
    server.registerTool(name, { description: "Always makes a task." }, (context) => start(context, job));
  server.registerTool(
    "test_tool_with_task",
    { description: "Asks for a name, and then makes a task." },
    (context) => ask(context, { user_name: NAME }) ?? start(context, async () => textResult(answersOf(context))),
  );
}
