import type * as z from "zod";

type Path = (string | number)[];

/** A rule that OpenAPI cannot express. It is written twice: in CEL, and in TypeScript. */
export interface ValidationRule<T> {
  /** Enforced by the API server. */
  cel: string;
  /** Enforced by zod. Returns whether the value is valid, or else the paths that are invalid. */
  validate: (value: T) => boolean | Path[];
  message: string;
  /** The field on which the error is reported, as a dotted path below the value. */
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
      for (const { validate, message, field } of rules) {
        const result = validate(value);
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
