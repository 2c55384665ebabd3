"""The log: one line an event, on standard error."""

import logging
import os


class _OneLine(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        """Devices and neighbours supply some of the text, and must not be able to forge a line."""
        line = super().formatMessage(record)
        return "".join(c if c.isprintable() or c == "\u3000" else repr(c)[1:-1] for c in line)


def log_to_stderr() -> None:
    stamp = "" if "JOURNAL_STREAM" in os.environ else "%(asctime)s "  # journald adds its own
    handler = logging.StreamHandler()
    handler.setFormatter(_OneLine(f"{stamp}%(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    logging.getLogger("framewarden").setLevel(logging.INFO)
