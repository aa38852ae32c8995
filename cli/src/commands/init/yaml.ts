import { Document, isScalar, Scalar, visit } from "yaml";

/**
 * YAML parsers disagree on which unquoted scalars are strings, so everything but a plain word is quoted. `comments` go
 * above the keys that they are named for.
 */
export function yamlOf(resource: object, comments: Record<string, string> = {}): string {
  const document = new Document(resource, { version: "1.1", aliasDuplicateObjects: false });
  visit(document, {
    Pair: (_key, { key }) => {
      if (isScalar(key) && Object.hasOwn(comments, String(key.value)))
        key.commentBefore = ` ${comments[String(key.value)]}`;
    },
    Scalar: (_key, node) => {
      if (typeof node.value === "string" && !/^[A-Za-z/][\w./-]*([: ][\w./-]+)*$/.test(node.value))
        node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  const text = document.toString({ lineWidth: 0, directives: false, doubleQuotedMinMultiLineLength: Infinity });
  // kubectl reads YAML 1.1, which takes some of these for line breaks and refuses the others.
  return text.replace(
    /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
