// The auth server as a process of its own. With no cluster to vouch for sidecars, a credential is `namespace/pod`.
import { tuneRuntimeFor } from "../../../cli/src/runtime.ts";

tuneRuntimeFor("auth-server");
const { authServerSettings, startAuthServer } = await import("@scopeward/auth-server");
const { readSettings } = await import("@scopeward/core");

await startAuthServer(readSettings(authServerSettings, process.env), {
  authenticateSidecar: async (credential) => {
    const [namespace, podUid = "pod"] = credential.split("/");
    return { namespace, podUid, podName: "tools-7d9f8b6c5-x2x4q" };
  },
});
