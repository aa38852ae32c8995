import type { Discovery } from "../accounts/endpoints.ts";
import type { Lender } from "../accounts/lender.ts";
import type { Trail } from "../audit/trail.ts";
import type { Witness } from "../audit/witness.ts";
import type { Assertions } from "../clients/assertions.ts";
import type { ClientDirectory } from "../clients/directory.ts";
import type { Database } from "../database/tables.ts";
import type { KeyRing } from "../keys/key-ring.ts";
import type { MasterKey } from "../keys/master-key.ts";
import type { CallLimits } from "../limits/call-limits.ts";
import type { Limits } from "../limits/limits.ts";
import type { Metrics } from "../metrics.ts";
import type { PublicFetcher } from "../outbound/public-fetch.ts";
import type { Brand } from "../pages/brand.ts";
import type { People } from "../people/people.ts";
import type { Providers } from "../people/providers/provider.ts";
import type { Sessions } from "../people/sessions.ts";
import type { ReplayMarks } from "../redis/replay-marks.ts";
import type { AuthServerSettings } from "../settings.ts";
import type { Resources } from "./resources.ts";

/** What the public routes work with. */
export interface Authority {
  issuer: string;
  settings: AuthServerSettings;
  db: Database;
  /** For searches and jobs, which must not take the connections that tokens need. */
  slowDb: Database;
  trail: Trail;
  witness: Witness;
  masterKey: MasterKey;
  keys: KeyRing;
  resources: Resources;
  clients: ClientDirectory;
  assertions: Assertions;
  marks: ReplayMarks;
  /** The secret that a server's sidecars are given. */
  sealKeyOf(serverRef: string): string;
  /** For the URLs that the owners of servers choose. */
  ownersFetcher: PublicFetcher;
  discovery: Discovery;
  lender: Lender;
  providers: Providers;
  people: People;
  sessions: Sessions;
  limits: Limits;
  callLimits: CallLimits;
  brand: Brand;
  metrics: Metrics;
}
