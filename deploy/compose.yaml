# One farm on one Linux host. FARM is the absolute path of the folder that holds farm.toml:
#
#   FARM=/srv/north-bank FARM_USER=$(id -u):$(id -g) docker compose --file deploy/compose.yaml up --build --detach
#
# All services share the host's network and listen on its loopback only, since none of them asks for a login.
name: beachmark

x-beachmark: &beachmark
  image: beachmark
  pull_policy: never
  user: ${FARM_USER:-1000:1000}
  network_mode: host
  init: true
  restart: unless-stopped
  stop_grace_period: 2m
  environment:
    PREFECT_API_URL: http://127.0.0.1:4200/api
    # These are passed on where they are set. Without the first, the farm file names the broker.
    BEACHMARK_KAFKA_BOOTSTRAP:
    BEACHMARK_KAFKA_USERNAME:
    BEACHMARK_KAFKA_PASSWORD:
    BEACHMARK_KAFKA_KEY_PASSWORD:
    BEACHMARK_NOTIFY:
  volumes:
    - ${FARM:?set FARM to the folder that holds farm.toml}:/farm
    - state:/state

services:
  kafka:
    image: apache/kafka:4.1.2
    network_mode: host
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: PLAINTEXT://127.0.0.1:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_NUM_PARTITIONS: 8
      # Both default to 7 days. A stream that stops for longer than the first loses messages.
      KAFKA_LOG_RETENTION_HOURS: ${KAFKA_RETENTION_HOURS:-720}
      KAFKA_OFFSETS_RETENTION_MINUTES: 525600
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    volumes:
      - kafka:/var/lib/kafka/data

  prefect:
    <<: *beachmark
    # The one service that builds the image. The others wait for this one, and use it.
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    environment: # none of the farm's secrets
      PREFECT_API_URL: http://127.0.0.1:4200/api
      PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS: http://127.0.0.1:4200,http://localhost:4200
      PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED: events,flow_runs
      PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD: P30D
    command: [prefect, server, start, --host, 127.0.0.1, --port, "4200"]
    healthcheck:
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:4200/api/health')"]
      interval: 10s
      start_period: 2m

  stream:
    <<: *beachmark
    command: [beachmark, stream, farm.toml, --metrics-port, "9464"]
    healthcheck:
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:9464/health')"]
      interval: 1m
      start_period: 2m
    depends_on:
      kafka: { condition: service_started }
      prefect: { condition: service_healthy }

  schedule:
    <<: *beachmark
    command: [beachmark, schedule, farm.toml]
    depends_on:
      prefect: { condition: service_healthy }

  dashboard:
    <<: *beachmark
    command: [beachmark, dashboard, farm.toml, --serve, --port, "8000"]
    depends_on:
      prefect: { condition: service_started }

volumes:
  kafka:
  state:
