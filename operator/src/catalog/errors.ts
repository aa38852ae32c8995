import { isSchemaMissing } from "@scopeward/auth-server/catalog";
import { messageOf } from "@scopeward/core";
import { type ConditionResult, retrying } from "../runtime/condition-result.ts";

class CatalogUnavailable extends Error {}

/** Tags a failure as a database error, so that the status can tell it from a failure of the API server. */
export async function wrapDatabaseErrors<T>(work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (cause) {
    throw new CatalogUnavailable(
      isSchemaMissing(cause) ? "the auth server has not created its tables yet" : messageOf(cause),
    );
  }
}

/** The condition for an error that a reconcile threw. The work queue retries it. */
export function failed(error: unknown): ConditionResult {
  return error instanceof CatalogUnavailable
    ? retrying("DatabaseUnavailable", `Postgres is unavailable, and the operator will retry: ${error.message}`)
    : retrying("ReconcileFailed", `Reconciling failed, and the operator will retry: ${messageOf(error)}`);
}
