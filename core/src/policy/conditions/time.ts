import {
  type CelFunc,
  CelScalar,
  celEnv,
  celFunc,
  celMethod,
  isCelError,
  objectType,
  parse,
  plan,
} from "@bufbuild/cel";
import { create, fromJson } from "@bufbuild/protobuf";
import { type Duration, DurationSchema, type Timestamp, TimestampSchema } from "@bufbuild/protobuf/wkt";

const { DOUBLE, INT, STRING } = CelScalar;
const TIMESTAMP = objectType(TimestampSchema);
/** CEL's range: the years 1 to 9999. */
const MIN_SECONDS = -62_135_596_800;
const MAX_SECONDS = 253_402_300_799;
const DAY_MS = 86_400_000;
const OFFSET = /^([+-]?)([01]\d|2[0-3]):([0-5]\d)(?::(\d\d))?$/;

function timestampOfSeconds(value: bigint | number): Timestamp {
  if (value < MIN_SECONDS || value > MAX_SECONDS) throw new Error("a timestamp is out of range. It counts seconds");
  if (!Number.isInteger(Number(value))) throw new Error("a timestamp needs a whole number of seconds");
  return create(TimestampSchema, { seconds: BigInt(value) });
}

/** RFC 3339. Digits past the nanosecond are dropped. */
export function timestampOfText(text: string): Timestamp {
  const timestamp = fromJson(TimestampSchema, text.replace(/(?<=\.\d{9})\d+/, ""));
  // JavaScript reads 30 February as a day in March, and 24:00 as the next day.
  const local = text.slice(0, 19);
  if (!new Date(`${local}Z`).toISOString().startsWith(local)) throw new Error(`${local} does not exist`);
  return timestamp;
}

/** The library does not export its parser, and its functions work only inside an evaluation. */
const parseDuration = plan(celEnv(), parse("duration(text)"));

export function durationOfText(text: string): Duration {
  if (!/\d/.test(text)) throw new Error("a duration has no number");
  // The library knows the micro sign, but not the Greek letter that looks the same.
  const result = parseDuration({ text: text.replaceAll("\u03BC", "\u00B5") });
  if (isCelError(result)) throw result;
  return (result as unknown as { message: Duration }).message;
}

/** How far ahead of UTC a zone is at an instant. `zone` is an IANA name or an offset such as `-08:00`. */
export function offsetMsOf(zone: string, instantMs: number): number {
  const match = OFFSET.exec(zone) ?? OFFSET.exec(offsetOfNamedZone(zone, instantMs));
  if (!match) throw new Error(`there is no time zone ${zone}`);
  const [, sign, hours, minutes, seconds = 0] = match;
  return (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

function offsetOfNamedZone(timeZone: string, instantMs: number): string {
  try {
    const text = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" }).format(instantMs);
    return text.split("GMT")[1] || "00:00";
  } catch {
    return "";
  }
}

/** A date whose UTC fields are those of a clock in the zone. */
function wallClockOf({ seconds, nanos }: Timestamp, zone: string | undefined): Date {
  const instantMs = Number(seconds) * 1000 + Math.floor(nanos / 1e6);
  return new Date(instantMs + (zone === undefined ? 0 : offsetMsOf(zone, instantMs)));
}

const FIELDS: Record<string, (clock: Date) => number> = {
  getFullYear: (clock) => clock.getUTCFullYear(),
  getMonth: (clock) => clock.getUTCMonth(),
  getDate: (clock) => clock.getUTCDate(),
  getDayOfMonth: (clock) => clock.getUTCDate() - 1,
  getDayOfWeek: (clock) => clock.getUTCDay(),
  getDayOfYear: (clock) => (clock.getTime() - new Date(clock).setUTCMonth(0, 1)) / DAY_MS,
  getHours: (clock) => clock.getUTCHours(),
  getMinutes: (clock) => clock.getUTCMinutes(),
  getSeconds: (clock) => clock.getUTCSeconds(),
  getMilliseconds: (clock) => clock.getUTCMilliseconds(),
};

/**
 * These replace the library's, which read an integer as milliseconds, round a timestamp up to the next millisecond,
 * take the year 26 for 1926, and depend on the time zone of the process.
 */
export const TIME_FUNCTIONS: CelFunc[] = [
  celFunc("timestamp", [INT], TIMESTAMP, timestampOfSeconds),
  // Every JSON number is a double.
  celFunc("timestamp", [DOUBLE], TIMESTAMP, timestampOfSeconds),
  celFunc("timestamp", [STRING], TIMESTAMP, timestampOfText),
  celFunc("duration", [STRING], objectType(DurationSchema), durationOfText),
  ...Object.entries(FIELDS).flatMap(([name, read]) => {
    function field(this: { message: Timestamp }, zone?: string): bigint {
      return BigInt(read(wallClockOf(this.message, zone)));
    }
    return [celMethod(name, TIMESTAMP, [], INT, field), celMethod(name, TIMESTAMP, [STRING], INT, field)];
  }),
];
