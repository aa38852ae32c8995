export { bootstrapSettings, type OperatorSettings, operatorSettings } from "../settings.ts";
export { bootstrap } from "./bootstrap.ts";
export { type Operator, startOperator } from "./operator.ts";
