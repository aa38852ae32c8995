# Lets Zed sign in without a fetch of its client ID metadata document. Apply it in an admin namespace:
#   kubectl -n scopeward apply -f deploy/clients/zed.yaml
apiVersion: scopeward.dev/v1alpha1
kind: OAuthClient
metadata:
  name: zed
spec:
  clientId: https://zed.dev/oauth/client-metadata.json
  displayName: Zed
  grantTypes: [authorization_code, refresh_token]
  redirectUris:
    - http://127.0.0.1/callback
