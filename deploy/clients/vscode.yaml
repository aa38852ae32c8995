# Lets Visual Studio Code sign in without a fetch of its client ID metadata document. Apply it in an admin namespace:
#   kubectl -n scopeward apply -f deploy/clients/vscode.yaml
apiVersion: scopeward.dev/v1alpha1
kind: OAuthClient
metadata:
  name: vscode
spec:
  clientId: https://vscode.dev/oauth/client-metadata.json
  displayName: Visual Studio Code
  grantTypes: [authorization_code, refresh_token, device_code]
  redirectUris:
    - http://127.0.0.1:33418/
    - https://vscode.dev/redirect
