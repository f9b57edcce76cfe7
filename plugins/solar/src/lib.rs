//! Dewline's solar components.
