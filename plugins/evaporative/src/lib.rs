//! Dewline's evaporative components.
