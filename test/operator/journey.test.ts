import { beforeAll, describe, expect, it } from "vitest";
import { send, toolCall } from "../harness/calls.ts";
import { connectSdk, startEverything } from "../harness/everything.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { allow, client, server } from "../harness/manifests.ts";
import { run, SCOPEWARD } from "../harness/process.ts";
import { eventually, reservePort, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";

describe.skipIf(!HAS_KUBERNETES)("from kubectl apply to an enforced call", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  beforeAll(async () => {
    cluster = await Installation.start(teardown);
  });

  it("goes the whole way, with the official SDK and server-everything", async () => {
    const [upstreamPort, port, metricsPort] = [await reservePort(), await reservePort(), await reservePort()];
    const everything = await startEverything(upstreamPort);
    untilTestEnds().defer(() => everything.stop());
    const postsSeen = () => everything.stdout.filter((line) => line.includes("POST request")).length;
    const ns = await cluster.namespace({ "pod-security.kubernetes.io/enforce": "restricted" });
    const url = `http://127.0.0.1:${port}/mcp`;

    await cluster.api.kubectl("apply -f -", [
      allow(ns, "tools", "reporter", "read", "write"),
      client(ns, "reporter"),
      server(ns, "tools", { url, upstream: { port: upstreamPort }, sidecar: { port, metricsPort } }),
    ]);
    await cluster.api.kubectl(`-n ${ns} wait --for=condition=Ready scopeward --all --timeout=30s`);

    const pod = await cluster.createPod(ns, "tools-0", "tools");
    expect(pod.metadata.labels["scopeward.dev/injected"]).toBe("true");
    expect(pod.spec.initContainers).toMatchObject([{ name: "scopeward-sidecar", restartPolicy: "Always" }]);
    await cluster.runSidecarOf(pod);
    await expect.poll(async () => (await cluster.api.get(`-n ${ns} mcptoolserver tools`)).status.pods).toBe("1/1");
    await cluster.untilAllReady(ns);

    const secret = await cluster.secret(ns, "reporter-oauth");
    const sdk = await connectSdk(url, {
      issuer: secret.issuer,
      clientId: secret.client_id,
      clientSecret: secret.client_secret,
    });
    const sum = () => sdk.client.callTool({ name: "get-sum", arguments: { a: 2, b: 3 } });
    expect((await sdk.client.listTools()).tools.map(({ name }) => name)).toEqual(["echo", "get-sum"]);
    expect((await sum()).content[0].text).toContain("5");
    await expect(sdk.client.callTool({ name: "get-env", arguments: {} })).rejects.toMatchObject({
      code: 403,
      data: { reason: "not_granted" },
    });

    // Counted from before kubectl starts, so it covers all that a person waits for.
    const editedAt = performance.now();
    await cluster.api.kubectl("apply -f -", [allow(ns, "tools", "reporter", "read")]);
    await eventually(() => expect(sum()).rejects.toMatchObject({ data: { reason: "not_granted" } }));
    expect(performance.now() - editedAt).toBeLessThan(1000);

    const echo = () => sdk.client.callTool({ name: "echo", arguments: { message: "still here" } });
    expect((await echo()).content[0].text).toContain("still here");
    const seen = postsSeen();
    await expect(sum()).rejects.toMatchObject({ data: { reason: "not_granted" } });
    await echo();
    await expect.poll(postsSeen).toBe(seen + 1);

    // A token from before a grant lacks its scope, and the SDK gets a new one by itself. Ready means in force: no retry.
    const narrow = await connectSdk(url, {
      issuer: secret.issuer,
      clientId: secret.client_id,
      clientSecret: secret.client_secret,
    });
    await cluster.api.kubectl("apply -f -", [allow(ns, "tools", "reporter", "read", "write")]);
    await cluster.untilAllReady(ns);
    expect((await narrow.client.callTool({ name: "get-sum", arguments: { a: 1, b: 1 } })).content[0].text).toContain(
      "2",
    );
    await Promise.all([sdk.client.close(), narrow.client.close()]);

    const fromCli = await run(SCOPEWARD, ["token", url, "--secret", "reporter-oauth", "-n", ns], {
      env: { KUBECONFIG: cluster.api.kubeconfig },
    });
    const outcomeOf = async (token: string) => (await send(url, { token, body: toolCall("get-env") })).outcome;
    expect(await outcomeOf(fromCli.stdout.trim())).toBe("200 not_granted");

    await cluster.api.kubectl(`-n ${ns} delete oauthclient reporter`);
    await expect.poll(() => outcomeOf(sdk.token())).toBe("401 token_revoked");
    const seenAtLast = postsSeen();
    expect((await send(url, { token: sdk.token(), body: toolCall("echo") })).outcome).toBe("401 token_revoked");
    expect((await cluster.requestToken(secret)).json.error).toBe("invalid_client");
    // The server logs in order, so once it has logged this GET it has logged all that came before.
    const getsSeen = () => everything.stdout.filter((line) => line.includes("GET request")).length;
    const gets = getsSeen();
    await fetch(`http://127.0.0.1:${upstreamPort}/mcp`);
    await expect.poll(getsSeen).toBeGreaterThan(gets);
    expect(postsSeen()).toBe(seenAtLast);
  });
});
