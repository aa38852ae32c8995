import { expect, it } from "vitest";
import { parseChallenge } from "./challenge.ts";

const URL = "https://mcp.example.com/prm";

it.each([
  [`Bearer resource_metadata="${URL}", scope="a b"`, { resourceMetadataUrl: URL, scopes: ["a", "b"] }],
  [`bearer Resource_Metadata = ${URL},scope=a`, { resourceMetadataUrl: URL, scopes: ["a"] }],
  [`Basic realm="x", scope="no", Bearer resource_metadata="${URL}", DPoP scope="no"`, { resourceMetadataUrl: URL }],
  [`Bearer error_description="send \\"scope=admin\\", or resource_metadata=x", scope="a"`, { scopes: ["a"] }],
  ['Bearer scope=" "', {}],
  ["Bearer", {}],
  ["", {}],
])("reads the challenge %s", (header, expected) => {
  expect(parseChallenge(header)).toEqual(expected);
});
