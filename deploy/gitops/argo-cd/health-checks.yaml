# Merge this into argocd-cm. Without it, Argo CD reports Scopeward's resources as healthy as soon as they exist.
apiVersion: v1
kind: ConfigMap
metadata:
  name: argocd-cm
  namespace: argocd
  labels:
    app.kubernetes.io/part-of: argocd
data:
  resource.customizations.health.scopeward.dev_MCPToolServer: &check |
    local conditions = {}
    if obj.status ~= nil and obj.status.observedGeneration == obj.metadata.generation then
      for _, condition in ipairs(obj.status.conditions or {}) do
        conditions[condition.type] = condition
      end
    end
    local function isTrue(name)
      return conditions[name] ~= nil and conditions[name].status == "True"
    end

    local ready = conditions.Ready
    if ready == nil then
      return { status = "Progressing", message = "Waiting for the operator." }
    elseif isTrue("Stalled") then
      return { status = "Degraded", message = conditions.Stalled.message }
    elseif isTrue("Reconciling") then
      return { status = "Progressing", message = conditions.Reconciling.message }
    elseif isTrue("Ready") then
      return { status = "Healthy", message = ready.message }
    end

    -- Scopeward 0.1.0 sets neither Stalled nor Reconciling. These of its reasons can clear by themselves.
    local transient = {
      PolicyPending = true, Propagating = true, NotRegistered = true, TargetNotFound = true, SecretNotFound = true,
    }
    return { status = transient[ready.reason] and "Progressing" or "Degraded", message = ready.message }
  resource.customizations.health.scopeward.dev_OAuthClient: *check
  resource.customizations.health.scopeward.dev_ScopePolicy: *check
