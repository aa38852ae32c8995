import * as z from "zod";

// The protocol between a sidecar and the launcher, which starts stdio processes in the server's own container.
//
// The launcher listens on a Unix socket. The sidecar makes three connections for each process, and begins each with one
// line of JSON, a `LauncherRequest`:
//
// 1. `stdin` and `stdout`, with the same random `id`. The launcher answers each with `ready`, and never reads or writes
//    it again. They become the process's standard input and output, so no message passes through the launcher.
// 2. Then `start`, with that `id`. This is the control connection. The launcher answers `started` or `failed`. When the
//    process has ended, and all of its descendants have been killed, it sends `exited` and closes the connection.
//
// When the sidecar closes its half of the control connection, or dies, the launcher stops the process.

/** The sidecar closes standard input first. After the first delay the launcher sends SIGTERM, and after the second SIGKILL. */
export const STOP_DELAYS_MS = { terminate: 250, kill: 750 } as const;

const id = z.string().regex(/^[\w-]{16,64}$/);

export const launcherRequest = z.discriminatedUnion("type", [
  z.object({ type: z.literal(["stdin", "stdout"]), id }),
  z.object({
    type: z.literal("start"),
    id,
    /** The launcher refuses any variable but the one that it was started with. */
    credential: z.object({ variable: z.string(), value: z.string() }).optional(),
  }),
]);

export const launcherReply = z.discriminatedUnion("type", [
  z.object({ type: z.literal("ready") }),
  z.object({ type: z.literal("started"), pid: z.number() }),
  /** The message completes "The MCP server's process could not be started: …", and is shown to the caller. */
  z.object({ type: z.literal("failed"), message: z.string() }),
  /** It has an exit code, or the name of a signal, such as SIGKILL. */
  z.object({ type: z.literal("exited"), code: z.number().optional(), signal: z.string().optional() }),
]);

export type LauncherRequest = z.output<typeof launcherRequest>;
export type LauncherReply = z.output<typeof launcherReply>;
