"""Markup in every name, and a reader that tells text from elements."""

from dataclasses import replace
from html.parser import HTMLParser

from records.formats.writer import record_files

MARKUP = "<img src=x id=injected>\"'&</script>甲线Ф"


def marked_up(record):
    def named(channels):
        return tuple(replace(channel, name=f"{channel.name} {MARKUP}") for channel in channels)

    return replace(record, station=MARKUP, device=MARKUP, analog=named(record.analog), status=named(record.status))


def marked_up_files(record, name):
    """The writer turns a double quote into a single one, and devices do not."""
    files = record_files(marked_up(record), name)
    return files | {name: files[name].replace(b"''", b"\"'")}


class Document(HTMLParser):
    """`text` is what a reader sees, and `tags` every element with its attributes."""

    def __init__(self, html):
        super().__init__()
        self.tags, self._words = [], []
        self.feed(html)
        self.text = " ".join(" ".join(self._words).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        if not self.cdata_elem:
            self._words.append(data)

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.tags if attribute in attributes]
