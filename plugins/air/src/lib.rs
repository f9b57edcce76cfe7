//! Dewline's air components.
