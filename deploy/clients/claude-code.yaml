# Lets Claude Code sign in without a fetch of its client ID metadata document. Apply it in an admin namespace:
#   kubectl -n scopeward apply -f deploy/clients/claude-code.yaml
apiVersion: scopeward.dev/v1alpha1
kind: OAuthClient
metadata:
  name: claude-code
spec:
  clientId: https://claude.ai/oauth/claude-code-client-metadata
  displayName: Claude Code
  grantTypes: [authorization_code, refresh_token]
  redirectUris:
    - http://127.0.0.1/callback
    - http://localhost/callback
