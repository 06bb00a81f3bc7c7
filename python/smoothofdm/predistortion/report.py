"""What was measured while a calibration was learnt."""

from dataclasses import dataclass

from ..values import settle
from .polynomial import number_within


@dataclass(frozen=True)
class Figure:
    """How far something unwanted lies below the signal, in dB: higher is cleaner."""

    db: float
    at_least: bool = False
    """Whether the receiver's noise hid it, so that the truth may be higher."""

    def __post_init__(self) -> None:
        settle(self, db=number_within("a figure", self.db, -400, 400), at_least=bool(self.at_least))

    def __float__(self) -> float:
        return self.db

    def __str__(self) -> str:
        return f"{'at least ' * self.at_least}{self.db:.1f} dB"


@dataclass(frozen=True)
class Report:
    """The conditioner alone at its own level, against the calibrated one. It prints as lines.

    The image and the carrier are None where the loop could not tell them from the receiver's.
    """

    before: Figure
    """The leakage."""
    after: Figure
    power_change_db: float
    """Of the amplifier's output."""
    image_before: Figure | None = None
    image_after: Figure | None = None
    carrier_before: Figure | None = None
    carrier_after: Figure | None = None
    notes: tuple[str, ...] = ()
    """What limited the result, and what would improve it."""

    def __post_init__(self) -> None:
        change = number_within("power_change_db", self.power_change_db, -400, 400)
        settle(self, power_change_db=change, notes=tuple(map(str, self.notes)))

    def __str__(self) -> str:
        pairs = {
            "leakage": (self.before, self.after),
            "image": (self.image_before, self.image_after),
            "carrier": (self.carrier_before, self.carrier_after),
        }
        lines = [
            f"{name}: {before} below the signal before, {after} after"
            for name, (before, after) in pairs.items()
            if before and after
        ]
        return "\n".join([*lines, f"power: {self.power_change_db:+.1f} dB", *self.notes])
