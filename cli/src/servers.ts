import { readSettings, runUntilSignalled } from "@scopeward/core";
import { EXIT } from "./output/exit.ts";
import { enableOptimizingCompiler } from "./runtime.ts";

export async function runSidecar(): Promise<number> {
  const { sidecarSettings, startSidecar } = await import("@scopeward/sidecar");
  await runUntilSignalled(() =>
    startSidecar(readSettings(sidecarSettings, process.env)).finally(enableOptimizingCompiler),
  );
  return EXIT.ok;
}

export async function runAuthServer(): Promise<number> {
  const { authServerSettings, startAuthServer } = await import("@scopeward/auth-server");
  await runUntilSignalled((signal) => startAuthServer(readSettings(authServerSettings, process.env), { signal }));
  return EXIT.ok;
}

export async function runOperator(): Promise<number> {
  const { operatorSettings, startOperator } = await import("@scopeward/operator");
  await runUntilSignalled(() => startOperator(readSettings(operatorSettings, process.env)));
  return EXIT.ok;
}

export async function runBootstrap(): Promise<number> {
  const { bootstrap, bootstrapSettings } = await import("@scopeward/operator");
  await bootstrap(readSettings(bootstrapSettings, process.env));
  return EXIT.ok;
}
