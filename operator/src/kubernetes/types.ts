import type { V1DeploymentSpec, V1DeploymentStatus, V1NetworkPolicySpec } from "@kubernetes/client-node";
import {
  API_VERSION,
  type Condition,
  type Kind,
  type Metadata,
  mcpToolServerKind,
  oauthClientKind,
  scopePolicyKind,
} from "@scopeward/crds";

export interface ResourceType {
  apiVersion: string;
  kind: string;
  plural: string;
}

export interface OwnerReference {
  apiVersion: string;
  kind: string;
  name: string;
  uid: string;
  controller?: boolean;
}

export interface ObjectMeta extends Metadata {
  uid: string;
  resourceVersion: string;
  creationTimestamp: string;
  deletionTimestamp?: string;
  generation?: number;
  annotations?: Record<string, string>;
  ownerReferences?: OwnerReference[];
  managedFields?: { manager?: string; fieldsV1?: Record<string, Record<string, object> | undefined> }[];
}

export interface KubernetesObject {
  metadata: ObjectMeta;
}

/** One of the library's models as the API server sends it: plain JSON, with its metadata filled in. */
export type Stored<Model> = Omit<Model, "metadata"> & KubernetesObject;

/** An object of a kind that the operator creates for its resources, such as a Service. It need not be one of ours. */
export interface Dependent<Spec = Record<string, unknown>, Status = unknown> extends KubernetesObject {
  spec?: Spec;
  status?: Status;
  /** Set in a cache: the spec fields that another field manager has written. */
  writtenByOthers?: string[];
}

export type HttpRoute = Dependent<object, { parents?: { parentRef: { name: string }; conditions?: Condition[] }[] }>;
export type Deployment = Dependent<V1DeploymentSpec, V1DeploymentStatus>;
export type NetworkPolicy = Dependent<V1NetworkPolicySpec>;

export const typeOf = ({ kind, plural }: Pick<Kind, "kind" | "plural">): ResourceType => ({
  apiVersion: API_VERSION,
  kind,
  plural,
});

export const MCP_TOOL_SERVER = typeOf(mcpToolServerKind);
export const OAUTH_CLIENT = typeOf(oauthClientKind);
export const SCOPE_POLICY = typeOf(scopePolicyKind);
export const POD: ResourceType = { apiVersion: "v1", kind: "Pod", plural: "pods" };
export const SECRET: ResourceType = { apiVersion: "v1", kind: "Secret", plural: "secrets" };
export const CONFIG_MAP: ResourceType = { apiVersion: "v1", kind: "ConfigMap", plural: "configmaps" };
export const DEPLOYMENT: ResourceType = { apiVersion: "apps/v1", kind: "Deployment", plural: "deployments" };
export const SERVICE: ResourceType = { apiVersion: "v1", kind: "Service", plural: "services" };
export const EVENT: ResourceType = { apiVersion: "v1", kind: "Event", plural: "events" };
export const LEASE: ResourceType = { apiVersion: "coordination.k8s.io/v1", kind: "Lease", plural: "leases" };
export const MUTATING_WEBHOOKS: ResourceType = {
  apiVersion: "admissionregistration.k8s.io/v1",
  kind: "MutatingWebhookConfiguration",
  plural: "mutatingwebhookconfigurations",
};
export const VALIDATING_WEBHOOKS: ResourceType = {
  apiVersion: "admissionregistration.k8s.io/v1",
  kind: "ValidatingWebhookConfiguration",
  plural: "validatingwebhookconfigurations",
};
export const NETWORK_POLICY: ResourceType = {
  apiVersion: "networking.k8s.io/v1",
  kind: "NetworkPolicy",
  plural: "networkpolicies",
};
export const INGRESS: ResourceType = { apiVersion: "networking.k8s.io/v1", kind: "Ingress", plural: "ingresses" };
export const INGRESS_CLASS: ResourceType = {
  apiVersion: "networking.k8s.io/v1",
  kind: "IngressClass",
  plural: "ingressclasses",
};
export const HTTP_ROUTE: ResourceType = {
  apiVersion: "gateway.networking.k8s.io/v1",
  kind: "HTTPRoute",
  plural: "httproutes",
};
export const DEFINITION: ResourceType = {
  apiVersion: "apiextensions.k8s.io/v1",
  kind: "CustomResourceDefinition",
  plural: "customresourcedefinitions",
};
