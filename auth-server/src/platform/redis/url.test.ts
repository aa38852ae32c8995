import { expect, it } from "vitest";
import { redisUrl } from "./url.ts";

it.each([
  ["redis://host", { topology: "single", secure: false, nodes: [{ host: "host", port: 6379 }], db: 0 }],
  [
    "rediss://me:p%40ss@[::1]:1/2",
    { secure: true, username: "me", password: "p@ss", nodes: [{ host: "::1", port: 1 }], db: 2 },
  ],
  [
    "redis+sentinel://:p@a,b:1/main/3?sentinelPassword=s",
    { masterName: "main", db: 3, sentinelPassword: "s", nodes: [{ port: 26379 }, { port: 1 }] },
  ],
  ["rediss+cluster://a:1,b:2", { topology: "cluster", secure: true, nodes: [{ host: "a" }, { host: "b" }] }],
])("reads %s", (url, address) => {
  expect(redisUrl.parse(url)).toMatchObject(address);
});

it.each([
  ["http://host", /must begin with redis/],
  ["redis://a,b", /several hosts/],
  ["redis://a:99999", /host:port/],
  ["redis+sentinel://a", /name the master/],
  ["redis+cluster://a/1", /in a Cluster is 0/],
  ["redis://a?tls=true", /only the parameters/],
])("refuses %s", (url, message) => {
  expect(redisUrl.safeParse(url).error.issues[0].message).toMatch(message);
});
