import type { AssignedProcess } from "./assigned-process.ts";

/** Many clients never end a session. One with no stream that has been unused for this long is probably abandoned. */
const ABANDONED_MS = 30_000;

/**
 * Chooses the process to stop at `maxProcesses`, so that `subject` can have another. In order:
 *
 * 1. One that only the sidecar uses.
 * 2. An abandoned one, of a subject that has at least as many as `subject`.
 * 3. One of the subject that has the most, if that is at least two more than `subject` has. So shares become equal, and
 *    never swap back and forth.
 */
export function chooseProcessToEvict(all: readonly AssignedProcess[], subject: string): AssignedProcess | undefined {
  const bySubject = Map.groupBy(all, ({ assignment }) => assignment.subject);
  const countOf = (owner: string): number => bySubject.get(owner)?.length ?? 0;
  const ownersCount = ({ assignment }: AssignedProcess): number => countOf(assignment.subject);
  const ranked = all.toSorted(
    (a, b) => ownersCount(b) - ownersCount(a) || Number(a.isBusy) - Number(b.isBusy) || a.usedAt - b.usedAt,
  );
  return (
    ranked.find(({ token }) => !token) ??
    ranked.find((one) => isAbandoned(one) && ownersCount(one) >= countOf(subject)) ??
    ranked.find((one) => ownersCount(one) >= countOf(subject) + 2)
  );
}

function isAbandoned({ isBusy, hasOpenStream, usedAt }: AssignedProcess): boolean {
  return !isBusy && !hasOpenStream && performance.now() - usedAt > ABANDONED_MS;
}
