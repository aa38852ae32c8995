apiVersion: source.toolkit.fluxcd.io/v1
kind: GitRepository
metadata:
  name: tickets
  namespace: flux-system
spec:
  url: https://git.example.com/support/tickets.git
  ref: { branch: main }
  interval: 1m
---
# A team's Deployment and its three resources. Flux reads their Ready, Reconciling and Stalled conditions.
apiVersion: kustomize.toolkit.fluxcd.io/v1
kind: Kustomization
metadata:
  name: tickets
  namespace: flux-system
spec:
  sourceRef: { kind: GitRepository, name: tickets }
  path: ./k8s
  targetNamespace: support
  prune: true
  wait: true
  interval: 10m
  # Covers a Scopeward that is installed later.
  retryInterval: 30s
  timeout: 5m
