# The operator fills in caBundle, and changes nothing else here.
apiVersion: admissionregistration.k8s.io/v1
kind: MutatingWebhookConfiguration
metadata:
  name: scopeward
  {{- with .Values.webhook.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
webhooks:
  - name: inject.scopeward.dev
    admissionReviewVersions: [v1]
    sideEffects: None
    # A pod that asks for the sidecar does not start without it. No other pod depends on the operator.
    failurePolicy: Fail
    objectSelector:
      matchExpressions:
        - { key: scopeward.dev/server, operator: Exists }
    reinvocationPolicy: IfNeeded
    rules:
      - { apiGroups: [""], apiVersions: [v1], operations: [CREATE, UPDATE], resources: [pods], scope: Namespaced }
    # Of updates, only those that set one of our labels: with the operator down, pods can still be deleted.
    matchConditions:
      - name: new-or-relabelled
        expression: >-
          request.operation == 'CREATE' ||
          ['scopeward.dev/server', 'scopeward.dev/injected', 'scopeward.dev/port'].exists(label,
          object.metadata.?labels[?label].hasValue() && object.metadata.?labels[?label] != oldObject.metadata.?labels[?label])
    clientConfig:
      service: { name: scopeward-operator, namespace: {{ .Release.Namespace | quote }}, path: /inject }
  - name: inject-client.scopeward.dev
    admissionReviewVersions: [v1]
    sideEffects: None
    # Nor does a pod that asks for a client's token.
    failurePolicy: Fail
    objectSelector:
      matchExpressions:
        - { key: scopeward.dev/client, operator: Exists }
    reinvocationPolicy: IfNeeded
    rules:
      - { apiGroups: [""], apiVersions: [v1], operations: [CREATE, UPDATE], resources: [pods], scope: Namespaced }
    matchConditions:
      - name: new-or-relabelled
        expression: >-
          request.operation == 'CREATE' ||
          object.metadata.?labels[?'scopeward.dev/client'].hasValue() &&
          object.metadata.?labels[?'scopeward.dev/client'] != oldObject.metadata.?labels[?'scopeward.dev/client']
    clientConfig:
      service: { name: scopeward-operator, namespace: {{ .Release.Namespace | quote }}, path: /inject-client }
