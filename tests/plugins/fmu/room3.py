"""The same room as an FMI 3 unit, with units and a meter."""

from math import exp
from typing import Any

from pythonfmu3 import Boolean, Float64, Fmi3Causality, Fmi3Slave, Fmi3Variability, Int32, Unit


class Room3(Fmi3Slave):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.capacity = 1000.0
        self.outdoors, self.heat, self.shut = 283.15, 0.0, False
        self.temperature, self.steps, self.electricity_used = 293.15, 0, 0.0
        kilowatt = Unit("kW", kg=1, m=2, s=-3, factor=1e3)
        self.register_units([Unit("K", K=1), kilowatt, Unit("kJ/K", kg=1, m=2, s=-2, K=-1, factor=1e3)])
        fixed = {"causality": Fmi3Causality.parameter, "variability": Fmi3Variability.fixed}
        discrete = {"variability": Fmi3Variability.discrete}
        self.time = 0.0
        self.register_variable(Float64("time", causality=Fmi3Causality.independent))
        self.register_variable(Float64("capacity", unit="kJ/K", **fixed))
        self.register_variable(Float64("outdoors", unit="K", causality=Fmi3Causality.input))
        self.register_variable(Float64("heat", unit="kW", causality=Fmi3Causality.input))
        self.register_variable(Boolean("shut", causality=Fmi3Causality.input, **discrete))
        self.register_variable(Float64("temperature", unit="K", causality=Fmi3Causality.output))
        self.register_variable(Int32("steps", causality=Fmi3Causality.output, **discrete))
        self.register_variable(Float64("electricity_used", unit="kW", causality=Fmi3Causality.output))

    def do_step(self, current_time: float, step_size: float) -> bool:
        conductance = 50.0 if self.shut else 100.0
        settled = self.outdoors + 1e3 * self.heat / conductance
        self.temperature = settled + (self.temperature - settled) * exp(-conductance * step_size / self.capacity / 1e3)
        self.steps += 1
        self.electricity_used = abs(self.heat)
        return True
