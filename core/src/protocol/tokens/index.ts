// `@scopeward/core/tokens`: all that the middleware bundles. It runs on the user's Node, so it may need only Node 20.0.
export * from "../../base/errors.ts";
export * from "../../base/loopback.ts";
export * from "../../policy/audience.ts";
export { LEGACY_OAUTH, RESOURCE_METADATA_PREFIX } from "../pod/contract.ts";
export * from "./challenge.ts";
export * from "./claims.ts";
export * from "./dpop.ts";
export * from "./dpop-replay-cache.ts";
export * from "./refusals.ts";
export * from "./verify.ts";
