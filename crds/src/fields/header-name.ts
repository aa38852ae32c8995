import * as z from "zod";
import { withRules } from "../schema/rules.ts";

const RESERVED_HEADER =
  "^(x-scopeward-.*|mcp-.*|content-.*|accept.*|proxy-.*|host|connection|keep-alive|te|trailer|transfer-encoding|upgrade|expect|origin|x-request-id|traceparent)$";

/** The name of a request header that Scopeward adds for the MCP server. */
export const headerName: z.ZodString = withRules(
  z
    .string()
    .max(64)
    .regex(/^[A-Za-z][-A-Za-z0-9]*$/, "must be letters, digits and '-'"),
  {
    cel: `!self.lowerAscii().matches('${RESERVED_HEADER}')`,
    validate: (name) => !new RegExp(RESERVED_HEADER).test(name.toLowerCase()),
    message: "is a header that HTTP, MCP or Scopeward has another use for",
  },
);
