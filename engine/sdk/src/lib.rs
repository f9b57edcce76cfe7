//! Write a Dewline component.
