//! Dewline's loads components.
