from collections.abc import Callable
from typing import Any, Optional

from ._arrays import Reals

def describe_entry(path: str, /) -> tuple[str, Optional[str]]: ...
def run(
    name: str,
    is_file: bool,
    entries: list[tuple[str, str, str]],
    arrays: dict[str, tuple[tuple[int, ...], Reals]],
    write: Callable[[bytes], None],
    /,
) -> list[tuple[str, list[Any], dict[str, bytes]]]: ...
