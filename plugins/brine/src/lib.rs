//! Dewline's brine components.
