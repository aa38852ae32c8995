const UNORDERED_SCHEMAS = ["allOf", "anyOf", "oneOf"];
const UNORDERED = ["required", "enum", "type", ...UNORDERED_SCHEMAS];
/** A JSON pointer that may have an index in it, such as `#/anyOf/0`. A digit or a slash can be percent-encoded. */
const BY_POSITION = /\/\d+(\/|$)|%(2f|3\d)/i;
/** Each holds a schema, or an array of schemas. */
const SUBSCHEMAS = [
  ...["allOf", "anyOf", "oneOf", "not", "if", "then", "else", "contentSchema"],
  ...["items", "prefixItems", "additionalItems", "unevaluatedItems", "contains"],
  ...["additionalProperties", "unevaluatedProperties", "propertyNames"],
];
/** Each maps names to schemas. */
const NAMED_SUBSCHEMAS = [
  "properties",
  "patternProperties",
  "$defs",
  "definitions",
  "dependentSchemas",
  "dependencies",
];
/** Each maps names to arrays of required names. */
const NAMED_REQUIREMENTS = ["dependentRequired", "dependencies"];

/**
 * The arrays in these JSON Schemas whose order has no meaning, each with its keyword. Data, such as a `default` or a
 * `const`, is not searched, whatever its keys are called.
 */
export function unorderedListsIn(schemas: unknown[]): Map<unknown, string> {
  const lists = new Map<unknown, string>();
  let refersByPosition = false;
  const note = (value: unknown, keyword: string): void => {
    if (Array.isArray(value) && value.length > 1) lists.set(value, keyword);
  };
  const visit = (schema: unknown): void => {
    if (!isRecord(schema)) return;
    refersByPosition ||= [schema.$ref, schema.$dynamicRef].some((to) => typeof to === "string" && BY_POSITION.test(to));
    for (const keyword of UNORDERED) if (keyword !== "enum" || !labelsEnum(schema)) note(schema[keyword], keyword);
    for (const keyword of NAMED_REQUIREMENTS) for (const names of valuesOf(schema[keyword])) note(names, "required");
    for (const keyword of SUBSCHEMAS) if (keyword in schema) [schema[keyword]].flat().forEach(visit);
    for (const keyword of NAMED_SUBSCHEMAS) valuesOf(schema[keyword]).forEach(visit);
  };
  schemas.forEach(visit);
  // In another order, such a reference would mean another schema.
  if (refersByPosition)
    for (const [list, keyword] of lists) if (UNORDERED_SCHEMAS.includes(keyword)) lists.delete(list);
  return lists;
}

/** `enumNames`, `x-enum-descriptions` and the like label the values by position. */
function labelsEnum(schema: Record<string, unknown>): boolean {
  return "enum" in schema && Object.keys(schema).some((key) => key !== "enum" && /enum/i.test(key));
}

function valuesOf(value: unknown): unknown[] {
  return isRecord(value) ? Object.values(value) : [];
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
