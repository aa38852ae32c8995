import { stringify } from "csv-stringify/sync";
import { type AuditEvent, FIELDS } from "./entry.ts";

export interface ExportFormat {
  mediaType: string;
  /** What a file begins with. */
  head: string;
  linesOf(events: AuditEvent[]): string;
}

const TEXT_COLUMNS = FIELDS.map(([name]) => name);

/**
 * Prevents CSV injection. Matches text that a spreadsheet would run as a formula, or convert to a number, a date or a
 * boolean. A leading apostrophe matches too, so that removing one always restores the original text.
 */
const NOT_TAKEN_AS_TEXT =
  /^[\s\p{Cf}]*[=+\-@＝＋－＠'#]|^[\t\r\n]|^\s*(true|false)\s*$|^[\s\d.,:/%()e+\-\p{Sc}]*\d[\s\d.,:/%()+\-\p{Sc}]*([ap]m?)?$|^[\s\d./-]*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\s.,/-]*\d[\s\d.,/-]*$|^\d+[\s./-]*[a-z]{3,9}$/iu;

function asText(value = ""): string {
  return NOT_TAKEN_AS_TEXT.test(value) ? `'${value}` : value;
}

/** Every cell is quoted, or a spreadsheet that splits on semicolons would find a formula after one. */
function csvOf(rows: string[][]): string {
  return stringify(rows, { quoted: true, record_delimiter: "windows" });
}

export const EXPORT_FORMATS = {
  jsonl: {
    mediaType: "application/jsonl; charset=utf-8",
    head: "",
    linesOf: (events) => events.map((event) => `${JSON.stringify(event)}\n`).join(""),
  },
  csv: {
    mediaType: "text/csv; charset=utf-8",
    // Without the byte order mark, Excel reads UTF-8 as the machine's own code page.
    head: `\ufeff${csvOf([["id", "time", ...TEXT_COLUMNS, "details", "recordedAt"]])}`,
    linesOf: (events) =>
      csvOf(
        events.map((event) => [
          event.id,
          event.time,
          ...TEXT_COLUMNS.map((name) => asText(event[name])),
          asText(JSON.stringify(event.details)),
          event.recordedAt,
        ]),
      ),
  },
} satisfies Record<string, ExportFormat>;
