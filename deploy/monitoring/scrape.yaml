# For a Prometheus without the Prometheus operator. It must be allowed to list and watch pods.
scrape_configs:
  - job_name: scopeward
    scrape_interval: 30s
    kubernetes_sd_configs:
      - role: pod
        namespaces: { names: [scopeward] }
    relabel_configs:
      - { action: drop, source_labels: [__meta_kubernetes_pod_phase], regex: Failed|Succeeded }
      - action: keep
        source_labels: [__meta_kubernetes_pod_label_app_kubernetes_io_name, __meta_kubernetes_pod_container_port_name]
        regex: scopeward;metrics
      - { source_labels: [__meta_kubernetes_namespace], target_label: namespace }
      - { source_labels: [__meta_kubernetes_pod_name], target_label: pod }
      - { source_labels: [__meta_kubernetes_pod_label_app_kubernetes_io_component], target_label: scopeward_component }

  - job_name: scopeward-sidecars
    scrape_interval: 30s
    kubernetes_sd_configs:
      - role: pod
    relabel_configs:
      - { action: drop, source_labels: [__meta_kubernetes_pod_phase], regex: Failed|Succeeded }
      - action: keep
        source_labels: [__meta_kubernetes_pod_label_scopeward_dev_injected, __meta_kubernetes_pod_container_port_name]
        regex: true;scopeward-admin
      - { source_labels: [__meta_kubernetes_namespace], target_label: namespace }
      - { source_labels: [__meta_kubernetes_pod_name], target_label: pod }
      - { replacement: sidecar, target_label: scopeward_component }
      - source_labels: [__meta_kubernetes_namespace, __meta_kubernetes_pod_label_scopeward_dev_server]
        separator: /
        target_label: server
