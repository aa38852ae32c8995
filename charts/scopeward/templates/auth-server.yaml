{{- $values := .Values.authServer }}
{{- $volumes := print (include "scopeward.peopleVolumes" .) (include "scopeward.auditVolumes" .) | trim }}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "scopeward.metadata" (list . "scopeward-auth" "auth") | nindent 2 }}
spec:
  {{- if not $values.autoscaling.enabled }}
  replicas: {{ $values.replicas }}
  {{- end }}
  {{- include "scopeward.workload" (list . "auth" $values) | nindent 2 }}
      containers:
        - name: auth-server
          {{- include "scopeward.container" . | nindent 10 }}
          args: [auth-server]
          env:
            {{- include "scopeward.env" . | nindent 12 }}
            {{- include "scopeward.fromSecret" (list "SCOPEWARD_MASTER_KEY" (.Values.masterKey.existingSecret | default "scopeward-generated") .Values.masterKey.key) | nindent 12 }}
            {{- with .Values.masterKey.otherKey }}
            {{- include "scopeward.fromSecret" (list "SCOPEWARD_OTHER_MASTER_KEY" ($.Values.masterKey.existingSecret | default "scopeward-generated") .) | nindent 12 }}
            {{- end }}
            {{- include "scopeward.fromSecret" (list "SCOPEWARD_ADMIN_KEYS" (.Values.adminKeys.existingSecret | default "scopeward-generated") .Values.adminKeys.key) | nindent 12 }}
            {{- with .Values.redis }}
            {{- if .existingSecret }}
            {{- include "scopeward.fromSecret" (list "REDIS_URL" .existingSecret .urlKey) | nindent 12 }}
            {{- else if .enabled }}
            {{- include "scopeward.fromSecret" (list "REDIS_PASSWORD" "scopeward-generated" "redis-password") | nindent 12 }}
            - name: REDIS_URL
              value: redis://:$(REDIS_PASSWORD)@scopeward-redis.{{ $.Release.Namespace }}.svc
            {{- end }}
            {{- if .caSecret }}
            - name: SCOPEWARD_REDIS_CA_FILE
              value: /etc/scopeward/redis-ca/ca.crt
            {{- end }}
            {{- end }}
            - name: SCOPEWARD_FEED_TLS_DIR
              value: /etc/scopeward/tls
            {{- if not .Values.issuer }}
            - name: SCOPEWARD_TLS_DIR
              value: /etc/scopeward/tls
            {{- end }}
            - name: SCOPEWARD_SIGNING_ALGORITHM
              value: {{ $values.signingAlgorithm }}
            - name: SCOPEWARD_KEY_ROTATE_EVERY
              value: {{ $values.keyRotateEvery }}
            {{- include "scopeward.peopleEnv" . | trim | nindent 12 }}
            {{- with include "scopeward.auditEnv" . | trim }}
            {{- . | nindent 12 }}
            {{- end }}
            {{- with .Values.outboundProxy }}
            {{- if and .url .existingSecret }}
            {{- fail "set outboundProxy.url or outboundProxy.existingSecret, not both" }}
            {{- else if .existingSecret }}
            {{- include "scopeward.fromSecret" (list "HTTPS_PROXY" .existingSecret (.urlKey | default "url")) | nindent 12 }}
            {{- else if .url }}
            - name: HTTPS_PROXY
              value: {{ .url | quote }}
            {{- end }}
            {{- with .noProxy }}
            - name: NO_PROXY
              value: {{ join "," . | quote }}
            {{- end }}
            {{- end }}
            {{- with $values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - { name: public, containerPort: 8080 }
            - { name: feed, containerPort: 8443 }
            - { name: metrics, containerPort: 9090 }
          {{- include "scopeward.probes" . | nindent 10 }}
          resources:
            {{- toYaml $values.resources | nindent 12 }}
          volumeMounts:
            {{- include "scopeward.mount" "tls" | nindent 12 }}
            {{- range $store := list "postgres" "redis" }}
            {{- if (get $.Values $store).caSecret }}
            {{- include "scopeward.mount" (print $store "-ca") | nindent 12 }}
            {{- end }}
            {{- end }}
            {{- range $volumes | fromYamlArray }}
            {{- include "scopeward.mount" .name | nindent 12 }}
            {{- end }}
      volumes:
        {{- with $volumes }}
        {{- . | nindent 8 }}
        {{- end }}
        - name: tls
          secret:
            secretName: scopeward-feed-tls
        {{- range $store := list "postgres" "redis" }}
        {{- with (get $.Values $store).caSecret }}
        {{- include "scopeward.caVolume" (list (print $store "-ca") .) | nindent 8 }}
        {{- end }}
        {{- end }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "scopeward.metadata" (list . "scopeward" "auth") | nindent 2 }}
spec:
  selector:
    {{- include "scopeward.selector" "auth" | nindent 4 }}
  ports:
    {{- if .Values.issuer }}
    - { name: http, port: 80, targetPort: 8080 }
    {{- else }}
    - { name: https, port: 443, targetPort: 8080 }
    {{- end }}
    - { name: feed, port: 8443, targetPort: 8443 }
    - { name: metrics, port: 9090, targetPort: 9090 }
{{- include "scopeward.budget" (list . "auth" (ternary $values.autoscaling.minReplicas $values.replicas $values.autoscaling.enabled)) }}
{{- with $values.autoscaling }}
{{- if .enabled }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "scopeward.metadata" (list $ "scopeward-auth" "auth") | nindent 2 }}
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: scopeward-auth }
  minReplicas: {{ .minReplicas }}
  maxReplicas: {{ .maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: AverageValue, averageValue: {{ .cpuPerReplica | quote }} }
{{- end }}
{{- end }}
