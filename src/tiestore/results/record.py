"""The base of every typed part of a result."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from tiestore.errors import InputError


class Record(BaseModel):
    """Its fields have their stored names. Only those that were given are stored."""

    model_config = ConfigDict(frozen=True, extra="ignore")

    @classmethod
    def read(cls, content: Mapping[str, Any], source: str = "summary.json") -> Self:
        try:
            return cls.model_validate(content)
        except ValidationError as error:
            problem = error.errors()[0]
            raise InputError(
                f"{source}: {problem['loc'][-1]} is not as Tiestore wrote it "
                f"({problem['msg'].lower()}). Build the result again."
            ) from None

    def stored(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True, by_alias=True)

    def changed(self, **fields: Any) -> Self:
        given = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**given | fields)
