//! Dewline's storage components.
