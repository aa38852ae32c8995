{{- /* Takes (list $ kind name namespace account). */}}
{{- define "scopeward.binding" }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ index . 1 }}Binding
metadata:
  name: {{ index . 2 }}
  {{- with index . 3 }}
  namespace: {{ . | quote }}
  {{- end }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: {{ index . 1 }}, name: {{ index . 2 }} }
subjects:
  - { kind: ServiceAccount, name: {{ index . 4 }}, namespace: {{ (index . 0).Release.Namespace | quote }} }
{{- end }}

{{- range $component := list "operator" "auth" }}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "scopeward.metadata" (list $ (print "scopeward-" $component) $component) | nindent 2 }}
{{- end }}

{{- range $namespace := .Values.watchNamespaces | default (list "") }}
{{- $kind := ternary "ClusterRole" "Role" (eq $namespace "") }}
---
# What the operator does in the namespaces that it watches. Changing an object's owner takes the right to delete it.
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}
metadata:
  name: scopeward-operator-resources
  {{- with $namespace }}
  namespace: {{ . | quote }}
  {{- end }}
rules:
  - apiGroups: [scopeward.dev]
    resources: [mcptoolservers, oauthclients]
    verbs: [get]
  - apiGroups: [scopeward.dev]
    resources: [mcptoolservers, oauthclients, scopepolicies]
    verbs: [list, watch]
  - apiGroups: [scopeward.dev]
    resources: [mcptoolservers/status, oauthclients/status, scopepolicies/status]
    verbs: [patch]
  - apiGroups: [""]
    resources: [pods]
    verbs: [list, watch]
  - apiGroups: [""]
    resources: [secrets]
    verbs: [get, list, watch, create, update, delete]
  # For upstream.caBundle.
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [get, list, watch]
  # For the proxies of remote servers.
  - apiGroups: [apps]
    resources: [deployments]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: [""]
    resources: [events]
    verbs: [create]
  - apiGroups: [""]
    resources: [services]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: [networking.k8s.io]
    resources: [networkpolicies, ingresses]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: [gateway.networking.k8s.io]
    resources: [httproutes]
    verbs: [get, list, watch, create, patch, delete]
{{- include "scopeward.binding" (list $ $kind "scopeward-operator-resources" $namespace "scopeward-operator") }}
{{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: scopeward-operator
rules:
  - apiGroups: [admissionregistration.k8s.io]
    resources: [mutatingwebhookconfigurations, validatingwebhookconfigurations]
    resourceNames: [scopeward]
    verbs: [get, patch]
  - apiGroups: [apiextensions.k8s.io]
    resources: [customresourcedefinitions]
    resourceNames: [mcptoolservers.scopeward.dev, oauthclients.scopeward.dev, scopepolicies.scopeward.dev]
    verbs: [get]
  - apiGroups: [networking.k8s.io]
    resources: [ingressclasses]
    verbs: [list]
{{- include "scopeward.binding" (list . "ClusterRole" "scopeward-operator" "" "scopeward-operator") }}
---
# In its own namespace. The right to create cannot be limited to a name.
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: scopeward-operator
  namespace: {{ .Release.Namespace | quote }}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [create]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [scopeward-operator]
    verbs: [get, update]
  - apiGroups: [""]
    resources: [secrets]
    verbs: [create]
  - apiGroups: [""]
    resources: [secrets]
    resourceNames: [scopeward-generated, scopeward-ca, scopeward-webhook-tls, scopeward-feed-tls]
    verbs: [get, update]
{{- include "scopeward.binding" (list . "Role" "scopeward-operator" .Release.Namespace "scopeward-operator") }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: scopeward-auth
rules:
  - apiGroups: [authentication.k8s.io]
    resources: [tokenreviews]
    verbs: [create]
{{- include "scopeward.binding" (list . "ClusterRole" "scopeward-auth" "" "scopeward-auth") }}
