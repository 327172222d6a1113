"""What a record holds, as plain values that are safe as JSON."""

from typing import Any

import numpy as np

from records.record import AnalogChannel, Record, StatusChannel

CHANGES_LISTED = 1000  # for each status channel; a chattering contact has millions


def outline(record: Record) -> dict[str, Any]:
    return {
        "source": record.source,
        "station": record.station,
        "device": record.device,
        "revision": record.revision,
        "file_type": record.file_type,
        "frequency_hz": record.frequency_hz,
        "start": record.start.isoformat(timespec="microseconds") if record.start else None,
        "trigger_s": record.trigger_s,
        "samples": record.samples,
        "duration_s": record.duration_s,
        "segments": [
            {
                "start_s": float(record.time_s[segment.start]),
                "samples": segment.stop - segment.start,
                "rate_hz": segment.rate_hz,
                "waveform": segment.waveform,
                "pause_s": segment.pause_s,
            }
            for segment in record.segments
        ],
        "analog": [_analog(channel) for channel in record.analog],
        "status": [_status(channel, record) for channel in record.status],
        "side_files": [{"kind": file.kind, "name": file.name} for file in record.side_files],
        "warnings": list(record.warnings),
    }


def _analog(channel: AnalogChannel) -> dict[str, Any]:
    values = channel.values
    present = values[np.isfinite(values)]
    return {
        "index": channel.index,
        "name": channel.name,
        "phase": channel.phase,
        "circuit": channel.circuit,
        "unit": channel.unit,
        "side": channel.side,
        "primary": channel.primary,
        "secondary": channel.secondary,
        "skew_s": channel.skew_s,
        "minimum": float(present.min()) if present.size else None,
        "maximum": float(present.max()) if present.size else None,
        "gaps": values.size - present.size,
    }


def _status(channel: StatusChannel, record: Record) -> dict[str, Any]:
    return {
        "index": channel.index,
        "name": channel.name,
        "initial": channel.initial,
        "changes": int(channel.edges.size),
        "changes_s": record.time_s[channel.edges[:CHANGES_LISTED]].tolist(),
    }
