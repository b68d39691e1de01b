# From the repository's root: docker build --file deploy/Dockerfile --tag beachmark .
FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml hatch_build.py constraints.txt README.md LICENSE ./
COPY beachmark beachmark
COPY flows flows
COPY connectors connectors
COPY pipeline pipeline
RUN python -m venv /opt/beachmark && /opt/beachmark/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/beachmark /opt/beachmark
# Any user id may be given at run time, so that the store belongs to the farm folder's owner.
RUN useradd --uid 1000 --no-create-home beachmark && install --directory --mode 1777 /state
ENV PATH=/opt/beachmark/bin:$PATH \
    HOME=/state \
    NUMBA_CACHE_DIR=/state/kernels \
    PREFECT_HOME=/state/prefect \
    PREFECT_SERVER_UI_STATIC_DIRECTORY=/state/prefect-ui \
    DO_NOT_TRACK=1 \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY=false
USER 1000
WORKDIR /farm
CMD ["beachmark", "stream", "farm.toml"]
