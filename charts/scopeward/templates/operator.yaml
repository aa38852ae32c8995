{{- $values := .Values.operator }}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "scopeward.metadata" (list . "scopeward-operator" "operator") | nindent 2 }}
spec:
  replicas: {{ $values.replicas }}
  {{- include "scopeward.workload" (list . "operator" $values) | nindent 2 }}
      initContainers:
        # Makes the Secret scopeward-generated, which the other containers wait for.
        - name: bootstrap
          {{- include "scopeward.container" . | nindent 10 }}
          args: [bootstrap]
          env:
            - name: SCOPEWARD_NAMESPACE
              value: {{ .Release.Namespace | quote }}
          resources:
            {{- toYaml $values.resources | nindent 12 }}
      containers:
        - name: operator
          {{- include "scopeward.container" . | nindent 10 }}
          args: [operator]
          env:
            {{- include "scopeward.env" . | nindent 12 }}
            - name: SCOPEWARD_NAMESPACE
              value: {{ .Release.Namespace | quote }}
            - name: SCOPEWARD_FEED_URL
              value: https://{{ include "scopeward.host" . }}:8443
            - name: SCOPEWARD_SIDECAR_IMAGE
              value: {{ .Values.sidecar.image | default (include "scopeward.image" .) | quote }}
            {{- with .Values.sidecar.proxyPullSecrets }}
            - name: SCOPEWARD_PROXY_PULL_SECRETS
              value: {{ join "," . | quote }}
            {{- end }}
            - name: SCOPEWARD_MAX_STALENESS
              value: {{ .Values.sidecar.maxStaleness }}
            - name: SCOPEWARD_APPROVAL_WAIT
              value: {{ .Values.sidecar.approvalWait | default "30s" }}
            {{- if (.Values.tracing).endpoint }}
            - name: SCOPEWARD_SIDECAR_TRACING
              value: {{ include "scopeward.tracing" . | quote }}
            {{- end }}
            - name: SCOPEWARD_CERTIFICATES
              value: {{ ternary "managed" "supplied" (eq .Values.certificates.source "operator") }}
            {{- with .Values.watchNamespaces }}
            - name: SCOPEWARD_WATCH_NAMESPACES
              value: {{ join "," . | quote }}
            {{- end }}
            {{- with .Values.adminNamespaces }}
            - name: SCOPEWARD_ADMIN_NAMESPACES
              value: {{ join "," . | quote }}
            {{- end }}
            {{- with $values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - { name: webhook, containerPort: 9443 }
            - { name: metrics, containerPort: 9090 }
          {{- include "scopeward.probes" . | nindent 10 }}
          resources:
            {{- toYaml $values.resources | nindent 12 }}
          {{- with .Values.postgres.caSecret }}
          volumeMounts:
            {{- include "scopeward.mount" "postgres-ca" | nindent 12 }}
      volumes:
        {{- include "scopeward.caVolume" (list "postgres-ca" .) | nindent 8 }}
          {{- end }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "scopeward.metadata" (list . "scopeward-operator" "operator") | nindent 2 }}
spec:
  selector:
    {{- include "scopeward.selector" "operator" | nindent 4 }}
  ports:
    - { name: webhook, port: 443, targetPort: 9443 }
    - { name: metrics, port: 9090, targetPort: 9090 }
{{- include "scopeward.budget" (list . "operator" $values.replicas) }}
