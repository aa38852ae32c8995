import { afterEach, describe, expect, it, vi } from "vitest";
import { HandleSealer } from "./seal.ts";

const owner = { subject: "a", clientId: "c", params: { workspace: "one" } };

afterEach(() => vi.useRealTimers());

describe("a session id that its owner has used", () => {
  function used(expires?: number) {
    const sealer = new HandleSealer();
    const sealed = sealer.seal("session", owner, { raw: "7", pod: "pod", expires });
    for (let use = 0; use < 2; use++)
      expect(sealer.open("session", owner, sealed)).toEqual({ raw: "7", pod: "pod", targets: [] });
    return { sealer, sealed };
  }

  it.each([{ subject: "b" }, { clientId: "d" }, { params: { workspace: "two" } }])("does not open for %o", (other) => {
    const { sealer, sealed } = used();
    expect(sealer.open("session", { ...owner, ...other }, sealed)).toBeUndefined();
  });

  it("does not open as another kind of handle", () => {
    const { sealer, sealed } = used();
    expect(sealer.open("task", owner, sealed)).toBeUndefined();
  });

  it("does not open under a new key", () => {
    const { sealer, sealed } = used();
    sealer.useKey("another");
    expect(sealer.open("session", owner, sealed)).toBeUndefined();
  });

  it("does not open once it has expired", () => {
    const { sealer, sealed } = used(Date.now() + 60_000);
    vi.setSystemTime(Date.now() + 61_000);
    expect(sealer.open("session", owner, sealed)).toBeUndefined();
  });
});
