"""Results as pandas' DataFrames. Times are in UTC, and what is not known is missing."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from connectors.store.assessments import summary_rows
from flows.assessment.status import Status
from pipeline.alerts import Alert

if TYPE_CHECKING:
    import pandas as pd

_ALERT_COLUMNS = ("code", "level", "turbine", "weld", "since", "text", "muted", "muted_until", "muted_reason")
_TIMES = ("since", "as_of", "date", "start", "first", "last")


def status_frame(status: Status) -> "pd.DataFrame":
    return summary_rows([(weld.summary, weld.stored, weld.warnings) for weld in status.welds]).to_pandas()


def alerts_frame(alerts: Iterable[Alert]) -> "pd.DataFrame":
    rows = [
        vars(alert)
        | {
            "muted": alert.muted is not None,
            "muted_until": alert.muted and alert.muted.until,
            "muted_reason": alert.muted and alert.muted.reason,
        }
        for alert in alerts
    ]
    return columns_frame({name: [row[name] for row in rows] for name in _ALERT_COLUMNS}).astype({"muted": bool})


def table_frame(parts: Iterable[pa.Table]) -> "pd.DataFrame":
    return pa.concat_tables(parts, promote_options="permissive").to_pandas()


def columns_frame(columns: Mapping[str, Sequence[Any]]) -> "pd.DataFrame":
    """Columns of plain values, among which times are ISO text."""
    import pandas as pd

    frame = pd.DataFrame(columns)
    return frame.assign(
        **{name: pd.to_datetime(frame[name], utc=True, format="ISO8601") for name in _TIMES if name in frame}
    )
