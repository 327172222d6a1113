"""Text from records and users, made safe for a terminal."""


def plain(text: str) -> str:
    """Control characters, which could move the cursor or recolour the screen, become visible."""
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)
    )
