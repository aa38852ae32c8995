{{/* The CRDs and the webhooks are cluster-scoped, so a cluster has one installation, and its name is fixed. */}}

{{- define "scopeward.selector" -}}
app.kubernetes.io/name: scopeward
app.kubernetes.io/component: {{ . }}
{{- end }}

{{/* Takes (list $ name component). */}}
{{- define "scopeward.metadata" -}}
name: {{ index . 1 }}
namespace: {{ (index . 0).Release.Namespace }}
labels:
  {{- include "scopeward.selector" (index . 2) | nindent 2 }}
{{- end }}

{{- define "scopeward.image" -}}
{{- with .Values.image }}
{{- .repository }}{{ if .digest }}@{{ .digest }}{{ else }}:{{ .tag | default $.Chart.AppVersion }}{{ end }}
{{- end }}
{{- end }}

{{- define "scopeward.host" -}}
scopeward.{{ .Release.Namespace }}.svc
{{- end }}

{{- define "scopeward.issuer" -}}
{{ .Values.issuer | default (printf "https://%s" (include "scopeward.host" .)) | trimSuffix "/" }}
{{- end }}

{{- define "scopeward.issuerHost" -}}
{{ (urlParse (required "issuer must be set, since it gives the route its host" (.Values.issuer | default nil))).hostname }}
{{- end }}

{{/* Takes (list variable secret key). */}}
{{- define "scopeward.fromSecret" -}}
- name: {{ index . 0 }}
  valueFrom:
    secretKeyRef:
      name: {{ index . 1 | quote }}
      key: {{ index . 2 | quote }}
{{- end }}

{{/* Takes a dict of settings, without their prefix. An empty one is left out. */}}
{{- define "scopeward.settings" -}}
{{- range $name, $value := . }}
{{- if $value }}
- name: SCOPEWARD_{{ $name }}
  {{- /* Kubernetes would expand $(NAME). */}}
  value: {{ $value | replace "$" "$$" | quote }}
{{- end }}
{{- end }}
{{- end }}

{{/* What the operator and the auth server have in common. */}}
{{- define "scopeward.env" -}}
{{- with .Values.postgres }}
{{- if .existingSecret }}
{{- include "scopeward.fromSecret" (list "DATABASE_URL" .existingSecret .urlKey) }}
{{- else }}
{{- include "scopeward.fromSecret" (list "POSTGRES_PASSWORD" "scopeward-generated" "postgres-password") }}
- name: DATABASE_URL
  value: postgres://scopeward:$(POSTGRES_PASSWORD)@scopeward-postgres.{{ $.Release.Namespace }}.svc/postgres
{{- end }}
{{- if .caSecret }}
- name: SCOPEWARD_DATABASE_CA_FILE
  value: /etc/scopeward/postgres-ca/ca.crt
{{- end }}
{{- end }}
- name: SCOPEWARD_ISSUER
  value: {{ include "scopeward.issuer" . | quote }}
- name: SCOPEWARD_LOG_LEVEL
  value: {{ .Values.logLevel }}
- name: SCOPEWARD_SHUTDOWN_DELAY
  value: 5s
{{- range $name, $value := include "scopeward.tracing" . | fromJson }}
- name: {{ $name }}
  value: {{ $value | quote }}
{{- end }}
{{- end }}

{{/* Takes (list volume secret). Only the CA is mounted, whatever else the Secret holds. */}}
{{- define "scopeward.caVolume" -}}
- name: {{ index . 0 }}
  secret:
    secretName: {{ index . 1 | quote }}
    items:
      - key: ca.crt
        path: ca.crt
{{- end }}

{{- define "scopeward.mount" -}}
- name: {{ . }}
  mountPath: /etc/scopeward/{{ . }}
  readOnly: true
{{- end }}

{{- define "scopeward.securityContext" -}}
securityContext:
  runAsNonRoot: true
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
  seccompProfile:
    type: RuntimeDefault
{{- end }}

{{- define "scopeward.container" -}}
image: {{ include "scopeward.image" . | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
{{ include "scopeward.securityContext" . }}
{{- end }}

{{- define "scopeward.probes" -}}
startupProbe:
  httpGet: { path: /livez, port: metrics }
  periodSeconds: 1
  timeoutSeconds: 3
  # Long enough to wait for Postgres and to migrate it.
  failureThreshold: 600
livenessProbe:
  httpGet: { path: /livez, port: metrics }
  timeoutSeconds: 5
  failureThreshold: 6
readinessProbe:
  httpGet: { path: /readyz, port: metrics }
  periodSeconds: 2
  timeoutSeconds: 5
{{- end }}

{{- define "scopeward.podBasics" -}}
enableServiceLinks: false
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ . | quote }}
  {{- end }}
{{- end }}
{{- end }}

{{/* A Deployment's spec, down to its pod's containers. Takes (list $ component values). */}}
{{- define "scopeward.workload" -}}
{{- $root := index . 0 }}
{{- $component := index . 1 }}
{{- $values := index . 2 }}
{{- range list "scopeward.dev/server" "scopeward.dev/client" }}
{{- if hasKey $values.podLabels . }}
{{- fail (printf "podLabels may not have %s: Scopeward's own pods must be able to start without its webhook" .) }}
{{- end }}
{{- end -}}
selector:
  matchLabels:
    {{- include "scopeward.selector" $component | nindent 4 }}
strategy:
  rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
template:
  metadata:
    labels:
      {{- toYaml (merge (include "scopeward.selector" $component | fromYaml) $values.podLabels) | nindent 6 }}
    {{- with $values.podAnnotations }}
    annotations:
      {{- toYaml . | nindent 6 }}
    {{- end }}
  spec:
    serviceAccountName: scopeward-{{ $component }}
    {{- include "scopeward.podBasics" $root | nindent 4 }}
    {{- range $field := list "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
    {{- with get $values $field }}
    {{- toYaml (dict $field .) | nindent 4 }}
    {{- end }}
    {{- end }}
    {{- with $values.spreadAcross }}
    topologySpreadConstraints:
      {{- range . }}
      - topologyKey: {{ . | quote }}
        maxSkew: 1
        whenUnsatisfiable: ScheduleAnyway
        labelSelector:
          matchLabels:
            {{- include "scopeward.selector" $component | nindent 12 }}
      {{- end }}
    {{- end }}
{{- end }}

{{/* Takes (list $ component replicas). With one replica a budget could only block a drain. */}}
{{- define "scopeward.budget" -}}
{{- if gt (int (index . 2)) 1 }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "scopeward.metadata" (list (index . 0) (print "scopeward-" (index . 1)) (index . 1)) | nindent 2 }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "scopeward.selector" (index . 1) | nindent 6 }}
{{- end }}
{{- end }}
