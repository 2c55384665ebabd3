apiVersion: 1
providers:
  - name: framewarden
    folder: framewarden
    type: file
    options: {path: /etc/grafana/dashboards}
