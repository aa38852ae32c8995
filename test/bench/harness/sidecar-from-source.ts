/** Runs the sidecar as the command does, but unbundled. It forwards with undici if HTTP_CLIENT says so. */
import { readSettings, runUntilSignalled } from "@scopeward/core";
import { enableOptimizingCompiler, tuneRuntimeFor } from "../../../cli/src/runtime.ts";

tuneRuntimeFor("sidecar");
const { sidecarSettings, startSidecar } = await import("../../../sidecar/src/main/index.ts");
const undici = process.env.HTTP_CLIENT === "undici" ? await import("./undici-upstream.ts") : undefined;
const createUpstream = undici && (() => new undici.UndiciUpstream());
await runUntilSignalled(() =>
  startSidecar(readSettings(sidecarSettings, process.env), createUpstream).finally(enableOptimizingCompiler),
);
