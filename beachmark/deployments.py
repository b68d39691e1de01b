"""The Prefect flows, under names that deployments can rely on."""

from flows.jobs.prefect_flows import assessment_flow, replay_flow
from flows.live.monitor_flows import monitor_flow

__all__ = ["assessment_flow", "monitor_flow", "replay_flow"]
