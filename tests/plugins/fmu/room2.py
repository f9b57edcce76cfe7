"""A room with one thermal mass, as an FMI 2 unit. PythonFMU declares no units."""

from math import exp
from typing import Any

from pythonfmu import Boolean, Fmi2Causality, Fmi2Slave, Fmi2Variability, Integer, Real, String


class Room2(Fmi2Slave):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.capacity, self.label = 1000.0, "room"
        self.outdoors, self.heat, self.shut = 283.15, 0.0, False
        self.temperature, self.steps = 293.15, 0
        fixed = {"causality": Fmi2Causality.parameter, "variability": Fmi2Variability.fixed}
        discrete = {"variability": Fmi2Variability.discrete}
        self.register_variable(Real("capacity", **fixed))
        self.register_variable(String("label", **fixed))
        self.register_variable(Real("outdoors", causality=Fmi2Causality.input))
        self.register_variable(Real("heat", causality=Fmi2Causality.input))
        self.register_variable(Boolean("shut", causality=Fmi2Causality.input, **discrete))
        self.register_variable(Real("temperature", causality=Fmi2Causality.output))
        self.register_variable(Integer("steps", causality=Fmi2Causality.output, **discrete))

    def do_step(self, current_time: float, step_size: float) -> bool:
        if self.label == "broken":
            raise ValueError("the room is broken")
        if self.label == "picky" and step_size > 1000.0:
            return False
        conductance = 50.0 if self.shut else 100.0
        settled = self.outdoors + 1e3 * self.heat / conductance
        self.temperature = settled + (self.temperature - settled) * exp(-conductance * step_size / self.capacity / 1e3)
        self.steps += 1
        return True
