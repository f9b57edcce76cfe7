//! Trials and commits, in terms of an FMU's steps.

use std::ffi::CString;
use std::sync::atomic::Ordering;

use dewline_sdk::abi::{self, Amounts, Report};
use dewline_sdk::{Error, Result};

use crate::Fmu;
use crate::binary::{Binary, Model};
use crate::description::Causality;

/// A step that the FMU turns down is halved as far as this, s.
const SHORTEST_RETRY: f64 = 1.0;

/// A setting as the system gives it.
pub enum Given {
    Number(f64),
    Text(CString),
    /// It is absent or varies, so the FMU starts from its own value.
    Unknown,
}

/// Seconds since the first step began.
#[derive(Clone, Copy, Default)]
struct Clock {
    engine: f64,
    /// An FMU with a fixed step may be ahead.
    fmu: f64,
}

/// Counts as one of the FMU's live instances.
struct Seat(&'static Fmu);

impl Drop for Seat {
    fn drop(&mut self) {
        self.0.live_instances.fetch_sub(1, Ordering::SeqCst);
    }
}

pub struct Instance {
    pub fmu: &'static Fmu,
    /// `None` only after a reset that failed.
    model: Option<Model>,
    given: Vec<Given>,
    communication_step: f64,
    clock: Clock,
    /// Where the model is, if a trial has taken it past its checkpoint.
    tried: Option<Clock>,
    _seat: Seat,
}

impl Instance {
    pub fn new(fmu: &'static Fmu, given: Vec<Given>, communication_step: f64) -> Result<Self> {
        let (others, _seat) = (fmu.live_instances.fetch_add(1, Ordering::SeqCst), Seat(fmu));
        if others > 0 && fmu.description.once_per_process {
            return Err("its FMU allows one instance in a process; use it once, and with `--threads 1`".into());
        }
        let mut instance =
            Self { fmu, model: None, given, communication_step, clock: Clock::default(), tried: None, _seat };
        instance.reset()?;
        Ok(instance)
    }

    /// Starts a new model, which works even where an FMU's own reset does not.
    pub fn reset(&mut self) -> Result<()> {
        let Fmu { archive, description, mapping, binary, .. } = self.fmu;
        (self.model, self.clock, self.tried) = (None, Clock::default(), None);
        let binary = binary.get_or_init(|| Binary::load(&archive.unpack()?, description));
        let mut model = Model::new(binary.as_ref().map_err(String::clone)?, &description.token)?;
        model.initialise(|model| {
            mapping.settings.iter().zip(&self.given).try_for_each(|(variable, given)| match given {
                Given::Number(number) => model.set(variable, *number),
                Given::Text(text) => model.set_text(variable, text),
                Given::Unknown => Ok(()),
            })
        })?;
        if description.rolls_back {
            model.checkpoint()?;
        }
        self.model = Some(model);
        Ok(())
    }

    fn model(&mut self) -> Result<&mut Model> {
        self.model.as_mut().ok_or_else(|| "its FMU could not be started again".into())
    }

    /// Steps the model through one of the engine's steps, with its inputs held.
    fn advance(&mut self, settings: &[f64], duration: f64) -> Result<Clock> {
        let (fmu, longest, Clock { engine, fmu: mut time }) = (self.fmu, self.communication_step, self.clock);
        let model = self.model()?;
        for (variable, &value) in fmu.mapping.settings.iter().zip(settings) {
            if variable.causality == Causality::Input && !value.is_nan() {
                model.set(variable, value)?;
            }
        }
        let steps_in = |seconds: f64| (seconds / longest - 1e-6).ceil().max(0.0);
        let (count, length) = if fmu.description.variable_step {
            let count = steps_in(duration).max(1.0);
            (count, duration / count)
        } else {
            (steps_in(engine + duration - time), longest)
        };
        for _ in 0..count as u64 {
            model.step(time, length)?;
            time += length;
        }
        Ok(Clock { engine: engine + duration, fmu: time })
    }

    /// Tries the step, if the FMU can take that back.
    pub fn evaluate(&mut self, settings: &[f64], duration: f64, report: &mut Report) -> Result<()> {
        let description = &self.fmu.description;
        if !description.rolls_back {
            report.warnings = 1;
            return Ok(());
        }
        if self.tried.replace(self.clock).is_some() {
            self.model()?.roll_back()?;
        }
        match self.advance(settings, duration) {
            Ok(clock) => self.tried = Some(clock),
            Err(_) if description.variable_step && duration > SHORTEST_RETRY && self.model()?.has_only_discarded() => {
                report.longest_step = duration / 2.0;
                return Err(Error::StepTooLong);
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    pub fn read_outputs(&mut self, outputs: &mut [f64]) -> Result<()> {
        for (variable, output) in self.fmu.mapping.outputs.iter().zip(outputs) {
            *output = self.model()?.get(variable)?;
        }
        Ok(())
    }

    /// The FMU's inside cannot be audited, so what it meters is booked as exchanged with its surroundings.
    pub fn read_meters(&mut self, readings: &mut [abi::Meter], report: &mut Report) -> Result<()> {
        for ((variable, meter), reading) in self.fmu.mapping.meters.iter().zip(readings) {
            reading.rate = self.model()?.get(variable)?;
            let inward = Amounts::metered(meter, reading);
            report.water_released += inward.water;
            report.heat_lost += inward.energy.max(0.0);
            report.heat_gained -= inward.energy.min(0.0);
        }
        Ok(())
    }

    pub fn commit(&mut self, settings: &[f64], duration: f64) -> Result<()> {
        if let Some(clock) = self.tried.take() {
            self.clock = clock;
            self.model()?.checkpoint()?;
        } else if !self.fmu.description.rolls_back {
            self.clock = self.advance(settings, duration)?;
        }
        Ok(())
    }

    pub fn save(&mut self) -> Result<Vec<u8>> {
        let clock = [self.clock.engine, self.clock.fmu].map(f64::to_ne_bytes);
        Ok([clock.as_flattened(), &self.model()?.serialise()?].concat())
    }

    pub fn restore(&mut self, bytes: &[u8]) -> Result<()> {
        let (clock, state) = bytes.split_at_checked(16).ok_or("the saved state is cut short")?;
        let number = |index: usize| f64::from_ne_bytes(clock.as_chunks().0[index]);
        (self.clock, self.tried) = (Clock { engine: number(0), fmu: number(1) }, None);
        let model = self.model()?;
        model.deserialise(state)?;
        Ok(model.roll_back()?)
    }
}
