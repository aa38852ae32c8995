export const ANOMALIES = {
  rate_spike: "Far more calls than this caller has made before",
  unusual_hours: "Calls at an hour when this caller has never been active",
  failure_run: "A run of refusals",
  code_replayed: "An authorization code was used twice",
  refresh_token_replayed: "A replaced refresh token was used again",
} as const;

export type AnomalyKind = keyof typeof ANOMALIES;

export const ANOMALY_KINDS = Object.keys(ANOMALIES) as AnomalyKind[];
