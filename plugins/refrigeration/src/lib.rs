//! Dewline's refrigeration components.
