//! Dewline's sorption components.
