# Lets opencode sign in without a fetch of its client ID metadata document. Apply it in an admin namespace:
#   kubectl -n scopeward apply -f deploy/clients/opencode.yaml
apiVersion: scopeward.dev/v1alpha1
kind: OAuthClient
metadata:
  name: opencode
spec:
  clientId: https://opencode.ai/oauth/opencode/client.json
  displayName: opencode
  grantTypes: [authorization_code, refresh_token]
  redirectUris:
    - http://127.0.0.1/callback
    - http://localhost/callback
