"""Pickles that hold what defines an object, and none of its caches."""

from __future__ import annotations

from typing import Any, ClassVar


class PickledAsFields:
    """A base for dataclasses that cache. A field added since a pickle was made needs a default."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def __setstate__(self, state: dict[str, Any]) -> None:
        fields = self.__dataclass_fields__
        vars(self).update({name: value for name, value in state.items() if name in fields})
