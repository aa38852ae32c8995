export const EXIT = { ok: 0, failed: 1, usage: 2 } as const;

/** Invalid usage, with exit code 2. It is printed without a stack trace. */
export class UsageError extends Error {}

/** An expected failure, with exit code 1. It is printed without a stack trace. */
export class CommandFailed extends Error {}
