"""What breaking a rule costs at the start of a run. During the run each route adapts its own prices."""

from __future__ import annotations

_LOAD_PRICE = 10  # mean legs, for an overload of one mean demand
_TIME_PRICE = 3  # times the distance that could be driven in the time
_LOWEST, _HIGHEST = 0.02, 5.0  # times the usual price
_STEP = 1.04


class Prices:
    def __init__(self, mean_leg: float, mean_demand: float, speed: float) -> None:
        self.load = self.usual_load = _LOAD_PRICE * mean_leg / (mean_demand or 1.0)
        self.time = self.usual_time = _TIME_PRICE * speed

    def approach(self, load: float, time: float) -> None:
        """Go halfway to the prices that a run has reached."""
        self._scale((load / self.load) ** 0.5, (time / self.time) ** 0.5)

    def steer(self, is_overloaded: bool, is_late: bool) -> None:
        """Raise the price of a rule that a run ended up breaking, and lower that of one it kept."""
        self._scale(_STEP if is_overloaded else 1 / _STEP, _STEP if is_late else 1 / _STEP)

    def _scale(self, for_load: float, for_time: float) -> None:
        self.load = self.usual_load * min(max(for_load * self.load / self.usual_load, _LOWEST), _HIGHEST)
        self.time = self.usual_time * min(max(for_time * self.time / self.usual_time, _LOWEST), _HIGHEST)
