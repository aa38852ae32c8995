{{/* Each value is read in a way that survives its absence: `helm upgrade --reuse-values` brings no new defaults. */}}

{{- define "scopeward.auditEnv" -}}
{{- $webhooks := list }}
{{- range .Values.webhooks }}
{{- $files := dict }}
{{- $folder := printf "/etc/scopeward/webhook-%s" .name }}
{{- if .existingSecret }}
{{- $files = dict "secretFile" (print $folder "/secret") "authorizationFile" (print $folder "/authorization") }}
{{- if not .url }}
{{- $_ := set $files "urlFile" (print $folder "/url") }}
{{- end }}
{{- else if or (not .url) (ne (.format | default "json") "slack") }}
{{- fail (printf "webhooks: %s needs an existingSecret, with the key %s" .name (ternary "url" "secret" (eq (.format | default "json") "slack"))) }}
{{- end }}
{{- $webhooks = append $webhooks (merge (omit . "existingSecret") $files) }}
{{- end }}
{{- include "scopeward.settings" (dict
  "ADMIN_GROUPS" (ternary (toJson (.Values.console).adminGroups) "" (not (empty (.Values.console).adminGroups)))
  "AUDIT_RETENTION" (.Values.audit).retention
  "WEBHOOKS" (ternary (toJson $webhooks) "" (not (empty $webhooks)))
) }}
{{- end }}

{{- define "scopeward.auditVolumes" -}}
{{- range .Values.webhooks }}
{{- if .existingSecret }}
- name: webhook-{{ .name }}
  secret:
    secretName: {{ .existingSecret | quote }}
{{- end }}
{{- end }}
{{- end }}

{{/* A JSON object of variables. */}}
{{- define "scopeward.tracing" -}}
{{- $variables := dict }}
{{- with (.Values.tracing).endpoint }}
{{- $variables = dict
  "OTEL_EXPORTER_OTLP_ENDPOINT" .
  "OTEL_TRACES_SAMPLER" "parentbased_traceidratio"
  "OTEL_TRACES_SAMPLER_ARG" (dig "ratio" 1 $.Values.tracing | toString)
}}
{{- end }}
{{- toJson $variables }}
{{- end }}
