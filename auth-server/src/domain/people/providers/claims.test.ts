import { expect, it } from "vitest";
import { oidcProviders } from "../../../platform/settings/oidc.ts";
import { profileOf } from "./claims.ts";

const settingsWith = (changes: object) =>
  oidcProviders.parse([{ name: "a", issuer: "https://a.example", clientId: "a", ...changes }])[0];
const email = "sam@example.com";

it.each([
  ["verified as text", "email", [{ email, email_verified: "true" }], email],
  ["verified by UserInfo alone", "email", [{ email }, { email, email_verified: true }], email],
  [
    "beside another that is verified",
    "email",
    [{ email }, { email: "b@example.com", email_verified: true }],
    undefined,
  ],
  [
    "on which the two disagree",
    "email",
    [
      { email, email_verified: true },
      { email, email_verified: false },
    ],
    undefined,
  ],
  ["unverified, in another claim", "upn", [{ upn: "Sam@example.com", email, email_verified: false }], undefined],
  ["in another claim, of a provider that says nothing", "upn", [{ upn: email, email }], email],
  ["that the person may have chosen", "preferred_username", [{ preferred_username: email }], undefined],
  ["with a NUL", "upn", [{ upn: "sam\0" }], undefined],
])("a username that is an email %s", (_name, usernameClaim, sources, username) => {
  expect(profileOf("id", sources, settingsWith({ usernameClaim })).username).toBe(username);
});

it.each([
  ["groups", { groups: "one" }, ["one"]],
  ["groups", { groups: ["a", "a", 1, null, "\ud800", { name: "b" }] }, ["a"]],
  ["https://example.com/groups", { "https://example.com/groups": ["a"] }, ["a"]],
  ["constructor.name", {}, []],
])("the groups in %s of %j", (groupsClaim, claims, groups) => {
  expect(profileOf("id", [claims], settingsWith({ groupsClaim })).groups).toEqual(groups);
});
