"""Logs as JSON lines, with the job's id and without secrets."""

import json
import logging
import re
from contextvars import ContextVar
from datetime import UTC, datetime

from workers.config import Config

current_job: ContextVar[str | None] = ContextVar("current_job", default=None)

_CREDENTIALS = re.compile(r"(?<=://)[^/\s]*@|\bfr_[\w-]{20,}")
_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message", "data"}
# These log each request or task, or a webhook's whole address.
_CHATTY = ("alembic", "celery", "httpcore", "httpx", "kombu", "uvicorn")


def redact(text: str, config: Config) -> str:
    secrets = [root.password for root in config.sweep_roots] + [hook.secret for hook in config.webhooks]
    for secret in filter(None, secrets):
        text = text.replace(secret.get_secret_value(), "***")
    return _CREDENTIALS.sub("***", text)


class JsonFormatter(logging.Formatter):
    def __init__(self, config: Config) -> None:
        super().__init__()
        self._config = config

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "job": current_job.get(),
            "message": redact(record.getMessage(), self._config),
            "exception": redact(self.formatException(record.exc_info), self._config) if record.exc_info else None,
        } | {key: value for key, value in vars(record).items() if key not in _STANDARD}
        return json.dumps({key: value for key, value in entry.items() if value is not None}, default=str)


def configure(config: Config, level: int = logging.INFO) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter(config))
    logging.basicConfig(level=level, handlers=[handler], force=True)
    for name in _CHATTY:
        logging.getLogger(name).setLevel(logging.WARNING)
    logging.captureWarnings(True)
    logging.getLogger("kombu.transport.virtual").setLevel(logging.ERROR)  # it warns of each message left at a stop
    logging.getLogger("paramiko").setLevel(logging.CRITICAL)  # a sweep reports its failures itself
