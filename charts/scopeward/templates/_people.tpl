{{/* Each value is read in a way that survives its absence: `helm upgrade --reuse-values` brings no new defaults. */}}

{{- define "scopeward.peopleEnv" -}}
{{- $signIn := .Values.signIn | default dict }}
{{- $clients := .Values.clients | default dict }}
{{- $branding := .Values.branding | default dict }}
{{- $providers := list }}
{{- range $signIn.providers }}
{{- $file := ternary (dict "clientSecretFile" (printf "/etc/scopeward/oidc-%s/secret" .name)) dict (not (empty .existingSecret)) }}
{{- $providers = append $providers (merge $file (omit . "existingSecret" "key")) }}
{{- end }}
{{- include "scopeward.settings" (dict
  "OIDC_PROVIDERS" (ternary (toJson $providers) "" (not (empty $providers)))
  "SIGN_IN_LIFETIME" $signIn.lifetime
  "SESSION_LIFETIME" $signIn.sessionLifetime
  "REFRESH_LIFETIME" $signIn.refreshLifetime
  "REFRESH_GRACE" $signIn.refreshGrace
  "CONSENT_URL" $signIn.consentUrl
  "REGISTRATION" (dig "registration" "enabled" true $clients | toString)
  "REGISTRATION_HOSTS" (dig "registration" "hosts" list $clients | join ",")
  "CLIENT_DOCUMENTS" (dig "documents" "enabled" true $clients | toString)
  "CLIENT_DOCUMENT_HOSTS" (dig "documents" "hosts" list $clients | join ",")
  "PRIVATE_HOSTS" ($clients.privateHosts | default list | join ",")
  "SERVER_PRIVATE_HOSTS" ((.Values.servers).privateHosts | default list | join ",")
  "TRUSTED_PROXIES" (.Values.authServer.trustedProxies | default list | join ",")
  "BRAND_NAME" $branding.name
  "BRAND_LOGO_FILE" (ternary "/etc/scopeward/logo/logo" "" (not (empty ($branding.logo).existingConfigMap)))
  "CONTACT" $branding.contact
) }}
{{- with ($signIn.localUsers).existingSecret }}
{{ include "scopeward.fromSecret" (list "SCOPEWARD_LOCAL_USERS" . ($signIn.localUsers.key | default "users")) }}
{{- end }}
{{- if $signIn.caSecret }}
- name: NODE_EXTRA_CA_CERTS
  value: /etc/scopeward/sign-in-ca/ca.crt
{{- end }}
{{- end }}

{{- define "scopeward.peopleVolumes" -}}
{{- range (.Values.signIn).providers }}
{{- if .existingSecret }}
- name: oidc-{{ .name }}
  secret:
    secretName: {{ .existingSecret | quote }}
    items:
      - { key: {{ .key | default "client-secret" | quote }}, path: secret }
{{- end }}
{{- end }}
{{- with (.Values.signIn).caSecret }}
{{ include "scopeward.caVolume" (list "sign-in-ca" .) }}
{{- end }}
{{- with ((.Values.branding).logo).existingConfigMap }}
- name: logo
  configMap:
    name: {{ . | quote }}
    items:
      - { key: {{ $.Values.branding.logo.key | default "logo" | quote }}, path: logo }
{{- end }}
{{- end }}
