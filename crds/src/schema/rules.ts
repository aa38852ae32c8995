import type * as z from "zod";

type Path = (string | number)[];

/** A rule that a schema cannot express, written for both of the places that enforce it. */
export interface ValidationRule<T> {
  /** For the API server. */
  cel: string;
  /** For everything else: whether the value keeps the rule, or else the paths that break it. */
  validate: (value: T) => boolean | Path[];
  message: string;
  /** The field to blame, as a dotted path below the value. */
  field?: string;
}

export function withRules<S extends z.ZodType>(schema: S, ...rules: ValidationRule<z.output<S>>[]): S {
  const validations = rules.map(({ cel, message, field }) => ({
    rule: cel,
    message,
    ...(field && { fieldPath: `.${field}` }),
  }));
  return schema
    .superRefine((value, context) => {
      for (const { validate: holds, message, field } of rules) {
        const result = holds(value);
        if (result === true) continue;
        for (const path of result || [field?.split(".") ?? []]) context.addIssue({ code: "custom", message, path });
      }
    })
    .meta({ "x-kubernetes-validations": validations });
}

export function exactlyOneOf<T extends object>(...fields: (keyof T & string)[]): ValidationRule<T> {
  const presences = fields.map((field) => `has(self.${celName(field)})`);
  return {
    cel: fields.length === 2 ? presences.join(" != ") : `[${presences.join(", ")}].exists_one(given, given)`,
    validate: (value) => fields.filter((field) => value[field] !== undefined).length === 1,
    message: `set exactly one of ${fields.slice(0, -1).join(", ")} and ${fields.at(-1)}`,
  };
}

/** `namespace` is a reserved word in CEL, which Kubernetes escapes. */
export function celName(field: string): string {
  return field === "namespace" ? "__namespace__" : field;
}

/** A list whose items have distinct names. */
export function keyedByName<S extends z.ZodType<{ name: string }[]>>(schema: S): S {
  return schema
    .superRefine((items, context) => {
      const seen = new Set<string>();
      for (const [index, { name }] of items.entries()) {
        if (seen.has(name))
          context.addIssue({ code: "custom", message: `"${name}" is listed twice`, path: [index, "name"] });
        seen.add(name);
      }
    })
    .meta({ "x-kubernetes-list-type": "map", "x-kubernetes-list-map-keys": ["name"] });
}
