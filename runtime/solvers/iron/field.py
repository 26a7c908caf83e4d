"""The fields that the two methods give, for code outside this folder."""

from .dzyuba.field import DzyubaField
from .fem_bem.field import IronField

__all__ = ["DzyubaField", "IronField"]
