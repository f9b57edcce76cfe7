//! Dewline's control components.
