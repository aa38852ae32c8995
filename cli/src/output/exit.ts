export const EXIT = { ok: 0, failed: 1, usage: 2 } as const;

/** The command was called wrongly. It is printed without a stack. */
export class UsageError extends Error {}

/** The command ran, and the answer is no. It is printed without a stack. */
export class CommandFailed extends Error {}
