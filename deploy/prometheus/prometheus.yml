# The rules and dashboards expect the job's name, and take `instance` for the site's.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alarms.rules.yml, agent.rules.yml]

scrape_configs:
  - job_name: framewarden
    file_sd_configs:
      - files: [sites.yml]

# Without an Alertmanager, alerts are shown but reach nobody.
# alerting:
#   alertmanagers:
#     - static_configs: [{targets: ["alertmanager:9093"]}]
