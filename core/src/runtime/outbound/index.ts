// A separate entry point, so that a sidecar loads it only for a remote server.

export * from "./connect.ts";
export * from "./errors.ts";
export * from "./host-list.ts";
export * from "./proxy.ts";
