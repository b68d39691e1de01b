"""The environment that Prefect must find when it is imported. Importing this module sets it."""

import os

ENVIRONMENT = {
    # Prefect reports usage unless it is told not to.
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    # An error reaches the caller, who reports it once. Prefect would log it again, with a traceback for each task.
    "PREFECT_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_ROOT_LEVEL": "ERROR",
}
for _name, _value in ENVIRONMENT.items():
    os.environ.setdefault(_name, _value)
