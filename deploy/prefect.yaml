# The flows as deployments of a work pool, for those who run Prefect workers. `beachmark schedule` needs none of this.
#
#   prefect worker start --pool beachmark --type process --install-policy never --limit 2
#   BEACHMARK_FARM=/srv/north-bank/farm.toml prefect --no-prompt deploy --prefect-file deploy/prefect.yaml --all
name: beachmark

# The worker has Beachmark installed, so there is no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: /

definitions:
  farm: &farm
    name: farm
    parameters:
      farm_file: "{{ $BEACHMARK_FARM }}"
    # No concurrency_limit: a power cut leaves its slot taken for good. The store's locks keep writers apart.
    work_pool:
      name: beachmark
      job_variables:
        env:
          DO_NOT_TRACK: "1"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"

deployments:
  - <<: *farm
    entrypoint: beachmark.deployments:monitor_flow
    schedules:
      - cron: "1-59/10 * * * *"
        timezone: UTC

  - <<: *farm
    entrypoint: beachmark.deployments:assessment_flow
    schedules:
      - cron: "15 0 * * *"
        timezone: UTC

  - <<: *farm
    entrypoint: beachmark.deployments:replay_flow
