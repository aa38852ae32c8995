# The operator fills in caBundle, and changes nothing else here.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingWebhookConfiguration
metadata:
  name: scopeward
  {{- with .Values.webhook.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
webhooks:
  - name: policies.scopeward.dev
    admissionReviewVersions: [v1]
    sideEffects: None
    failurePolicy: Fail
    rules:
      - { apiGroups: [scopeward.dev], apiVersions: [v1alpha1], operations: [CREATE, UPDATE], resources: [scopepolicies], scope: Namespaced }
    # With the operator down, a policy can still be deleted or relabelled, and one with no condition applied.
    matchConditions:
      - name: has-a-condition
        expression: >-
          object.?spec.?grants.orValue([]).exists(grant, has(grant.when)) ||
          object.?spec.?rules.orValue([]).exists(rule, has(rule.when))
      - name: new-or-edited
        expression: request.operation == 'CREATE' || object.?spec != oldObject.?spec
    clientConfig:
      service: { name: scopeward-operator, namespace: {{ .Release.Namespace | quote }}, path: /validate-policy }
