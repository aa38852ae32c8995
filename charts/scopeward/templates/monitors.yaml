{{- define "scopeward.monitor" }}
metadata:
  name: scopeward
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- toYaml (merge (dict "app.kubernetes.io/name" "scopeward") .Values.metrics.labels) | nindent 4 }}
{{- end }}

{{- with .Values.metrics }}
{{- if .serviceMonitor }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
{{- include "scopeward.monitor" $ }}
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: scopeward
  endpoints:
    - port: metrics
      interval: {{ .interval }}
      relabelings:
        - action: replace
          sourceLabels: [__meta_kubernetes_pod_label_app_kubernetes_io_component]
          targetLabel: scopeward_component
{{- end }}
{{- if .podMonitor }}
---
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
{{- include "scopeward.monitor" $ }}
spec:
  namespaceSelector:
    {{- toYaml (ternary (dict "any" true) (dict "matchNames" $.Values.watchNamespaces) (empty $.Values.watchNamespaces)) | nindent 4 }}
  selector:
    matchLabels:
      scopeward.dev/injected: "true"
  podTargetLabels: [scopeward.dev/server]
  podMetricsEndpoints:
    - port: scopeward-admin
      interval: {{ .interval }}
      relabelings:
        - action: replace
          replacement: sidecar
          targetLabel: scopeward_component
        - action: replace
          sourceLabels: [__meta_kubernetes_namespace, __meta_kubernetes_pod_label_scopeward_dev_server]
          separator: /
          targetLabel: server
{{- end }}
{{- end }}
