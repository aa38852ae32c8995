# Lets goose sign in without a fetch of its client ID metadata document. Apply it in an admin namespace:
#   kubectl -n scopeward apply -f deploy/clients/goose.yaml
apiVersion: scopeward.dev/v1alpha1
kind: OAuthClient
metadata:
  name: goose
spec:
  clientId: https://goose-docs.ai/oauth/client-metadata.json
  displayName: goose
  grantTypes: [authorization_code, refresh_token]
  redirectUris:
    - http://127.0.0.1/oauth_callback
    - http://[::1]/oauth_callback
