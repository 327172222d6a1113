"""Narrows a text search with SQLite's trigram index. PostgreSQL's planner uses its own without help."""

from collections.abc import Sequence

from sqlalchemy import Connection, text

# Up to this many candidates are fetched and sorted. More lie so thick that a scan in order soon fills a page.
FEW = 3000
_SAMPLE = 200  # rows that tell how common a trigram is
_TRIGRAMS_A_WORD = 3  # its rarest; each common one would cost a walk through much of the index
_MATCHES = text("SELECT rowid FROM diagnoses_text WHERE diagnoses_text MATCH :query LIMIT :limit OFFSET :offset")
_OF_OUTCOME = text(
    "SELECT id, outcome FROM diagnoses WHERE id IN "
    "(SELECT rowid FROM diagnoses_text WHERE diagnoses_text MATCH :query LIMIT :limit)"
)


def _all_of(trigrams: Sequence[str]) -> str:
    return " AND ".join('"' + trigram.replace('"', '""') + '"' for trigram in trigrams)


class TextIndex:
    def __init__(self, connection: Connection, words: Sequence[str]) -> None:
        self._connection = connection
        usable = words if connection.dialect.name == "sqlite" else ()
        self._trigrams = [trigram for word in usable for trigram in self._rarest(word)]
        self._few = None
        if self._trigrams and self._nth(self._trigrams, FEW) is None:
            self._few = connection.execute(_OF_OUTCOME, {"query": _all_of(self._trigrams), "limit": FEW}).all()

    def candidates(self, outcome: str) -> list[int] | None:
        """Ids that include every match of this outcome, or None if they are too many to be of use."""
        if self._few is not None:
            return [row_id for row_id, its_outcome in self._few if its_outcome == outcome]
        if not self._trigrams:
            return None
        # Words that are common overall may be absent from one outcome. The index's triggers write this mark.
        marked = [*self._trigrams, f"§{outcome[8]}§"]
        ids = list(self._connection.scalars(_MATCHES, {"query": _all_of(marked), "limit": FEW, "offset": 0}))
        return ids if len(ids) < FEW else None

    def _nth(self, trigrams: Sequence[str], n: int) -> int | None:
        found = self._connection.scalar(_MATCHES, {"query": _all_of(trigrams), "limit": 1, "offset": n - 1})
        return None if found is None else int(found)

    def _rarest(self, word: str) -> list[str]:
        """The further into the table a trigram's sample reaches, the rarer it is."""
        trigrams = sorted({word[start : start + 3] for start in range(len(word) - 2)})
        return sorted(trigrams, key=lambda each: -(self._nth([each], _SAMPLE) or float("inf")))[:_TRIGRAMS_A_WORD]
