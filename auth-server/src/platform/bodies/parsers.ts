import type { FastifyInstance, FastifyRequest } from "fastify";
import { FORM_TYPE } from "../form.ts";
import { addressOf } from "../limits/address.ts";
import { BodyBudget, type BudgetLimits } from "./budget.ts";
import { IncomingBody, tooLarge } from "./incoming-body.ts";
import { countFormFields, countJsonValues } from "./value-count.ts";

const MIB = 1024 * 1024;
/** The memory that V8 uses for an empty object and its slot in an array. */
const BYTES_PER_VALUE = 64;

export interface BodyLimits extends BudgetLimits {
  /** JSON values or form fields in one body. */
  maxValues: number;
}

export const PUBLIC_BODY_LIMITS: BodyLimits = { totalBytes: 32 * MIB, bytesPerAddress: 4 * MIB, maxValues: 40_000 };
export const FEED_BODY_LIMITS: BodyLimits = { totalBytes: 64 * MIB, bytesPerAddress: 32 * MIB, maxValues: 200_000 };

/** Replaces fastify's parsers with ones that keep to a memory budget. Call it before adding a hook that waits. */
export function addBodyParsers(app: FastifyInstance, limits: BodyLimits): void {
  const budget = new BodyBudget(limits);
  const bodies = new WeakMap<FastifyRequest, IncomingBody>();
  app.addHook("onRequest", (request, _reply, done) => {
    const reservation = budget.reserve(() => addressOf(request));
    if (request.method === "GET" || request.method === "HEAD") request.raw.resume();
    else bodies.set(request, new IncomingBody(request.raw, reservation));
    done();
  });
  // Release on send, not when the connection closes: the handler keeps the body until it responds.
  app.addHook("onSend", (request, _reply, _payload, done) => {
    bodies.get(request)?.release();
    done();
  });

  async function textOf(request: FastifyRequest, countValues: (bytes: Buffer) => number): Promise<string> {
    const body = bodies.get(request) as IncomingBody;
    const bytes = await body.read();
    const values = countValues(bytes);
    if (values > limits.maxValues) throw tooLarge(`The body has more than the limit of ${limits.maxValues} values.`);
    body.reservation.grow(bytes.length + values * BYTES_PER_VALUE, true);
    return bytes.toString();
  }

  const parseJson = app.getDefaultJsonParser("error", "error");
  const parsers: Record<string, (request: FastifyRequest) => Promise<unknown>> = {
    "application/json": async (request) => {
      const text = await textOf(request, countJsonValues);
      if (text === "") return undefined;
      return new Promise((resolve, reject) =>
        parseJson(request, text, (error, value) => (error ? reject(error) : resolve(value))),
      );
    },
    [FORM_TYPE]: async (request) => new URLSearchParams(await textOf(request, countFormFields)),
    "text/plain": (request) => textOf(request, () => 1),
  };
  app.removeAllContentTypeParsers();
  for (const [type, parse] of Object.entries(parsers))
    app.addContentTypeParser(type, (request, _payload, done) => {
      parse(request).then((body) => done(null, body), done);
    });
}
