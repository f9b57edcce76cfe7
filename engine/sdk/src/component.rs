//! The one trait that a component implements.

use std::fmt;

use crate::abi::Amounts;
use crate::declaration::Declaration;
use crate::{Setup, Step};

/// A kind of equipment.
///
/// The methods take `&self`: whatever changes with time lives in the numbers given to [`Setup::state`], which the SDK
/// commits, saves, restores and resets. An instance is used by one thread at a time, and must share nothing that
/// changes with other instances.
pub trait Component: Sized + Send + 'static {
    /// Its settings, passages, outputs and meters. Checks, `describe` and the reference pages all come from this.
    fn declare() -> Declaration;

    /// Builds an instance. Each setting has been checked against its declaration; check here how they fit together.
    fn new(setup: &mut Setup) -> Result<Self>;

    /// Asks for the flows and pressures that its passages set, before any stream is known.
    ///
    /// It may read settings, unknowns, state and the weather, but no inlet.
    fn request(&self, _step: &mut Step) -> Result<()> {
        Ok(())
    }

    /// Works out the outlets, outputs, meters and next state for a step.
    ///
    /// It may be called many times a step, and must give the same answer to the same inputs. Each outlet starts as a
    /// copy of its inlet, and all else at zero. Zero flow is an ordinary input.
    fn evaluate(&self, step: &mut Step) -> Result<()>;

    /// The water, salt and energy that it holds in a state. The engine's audit takes the differences.
    fn holds(&self, _state: &[f64]) -> Amounts {
        Amounts::default()
    }
}

/// Why a call did not finish. Any text converts into one: `Err("the pitch exceeds the depth".into())`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// The step is too long; made by [`Step::limit_step`] and [`Step::event_in`].
    StepTooLong,
    /// The component cannot go on. The engine adds its name and the hour.
    Failed(String),
}

/// The result of a call into a component.
pub type Result<T> = std::result::Result<T, Error>;

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::StepTooLong => formatter.write_str("the step is too long"),
            Self::Failed(message) => formatter.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

impl From<String> for Error {
    fn from(message: String) -> Self {
        Self::Failed(message)
    }
}

impl From<&str> for Error {
    fn from(message: &str) -> Self {
        Self::Failed(message.into())
    }
}
