# One entry for each daemon. Prometheus notices a change without a reload.
- targets: ["agent:9787"]
  labels: {instance: my-site}
