# One site with its own broker and monitoring. Run ./prepare first; see docs/deployment.md.

x-confined: &confined
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: {driver: json-file, options: {max-size: 10m, max-file: "3"}}

services:
  agent:
    <<: *confined
    build: ../..
    init: true
    user: "${RUN_AS:?run ./prepare first}"
    volumes:
      - ./local/site:/etc/framewarden:ro
      - ./local/state:/var/lib/framewarden
    ports: ["127.0.0.1:9787:9787"]
    depends_on: [broker]

  broker:
    <<: *confined
    image: eclipse-mosquitto:2.0
    user: "${RUN_AS:?run ./prepare first}"
    volumes:
      - ../mosquitto/mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
      - ./local/broker:/etc/mosquitto/framewarden:ro
    ports: ["8883:8883", "8884:8884"]
    networks:
      default:
        aliases: ["${BROKER_HOST:?run ./prepare first}"]  # the name in its certificate

  prometheus:
    <<: *confined
    image: prom/prometheus:v2.53.0
    volumes:
      - ../prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    <<: *confined
    image: grafana/grafana:11.6.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: "${GRAFANA_PASSWORD:?run ./prepare first}"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/fleet.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]

volumes:
  prometheus:
  grafana:
