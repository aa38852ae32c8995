{{- /* After --reuse-values there may be no such group, or only the part of it that was set. */}}
{{- $values := .Values.metrics.dashboard | default dict }}
{{- if $values.enabled }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: scopeward-dashboard
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- toYaml (merge (dict "app.kubernetes.io/name" "scopeward") ($values.labels | default (dict "grafana_dashboard" "1"))) | nindent 4 }}
data:
  scopeward.json: |
    {{- .Files.Get "monitoring/dashboard.json" | trim | nindent 4 }}
{{- end }}
