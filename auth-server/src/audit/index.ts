// What the CLI needs to read and verify the audit log. None of it uses a database.
export { dayOf } from "./chain.ts";
export { checkpointsIn } from "./checkpoint-signer.ts";
export { describeEvent } from "./descriptions.ts";
export type { AuditEvent } from "./entry.ts";
export type { EvidencePage, Manifest } from "./evidence.ts";
export { EXPORT_FORMATS, type ExportFormat } from "./export.ts";
export { instant, toAbsoluteTime } from "./instant.ts";
export type { AuditPage } from "./pagination.ts";
export { type VerificationReport, verifyAuditLog } from "./verify/verifier.ts";
