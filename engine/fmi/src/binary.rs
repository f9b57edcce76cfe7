//! The FMU's library, behind calls that are the same for FMI 2 and 3.
//!
//! Every call trusts the library to have the signatures that the standard gives its functions.
#![allow(unsafe_code)]

use std::collections::HashMap;
use std::env::consts::{ARCH, DLL_SUFFIX, OS};
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::path::{MAIN_SEPARATOR, Path};
use std::ptr::{null, null_mut};
use std::sync::{Mutex, PoisonError};

use libloading::Library;

use crate::description::{Description, Standard, Type, Variable};
use crate::python;

type Handle = *mut c_void;
const WARNING: c_int = 1;
const DISCARD: c_int = 2;
const ERROR: c_int = 3;
const FATAL: c_int = 4;

/// Each function that may be called, by its name in FMI 3 and, where that differs, in FMI 2.
const FUNCTIONS: &str = "\
    InstantiateCoSimulation=Instantiate FreeInstance SetupExperiment EnterInitializationMode ExitInitializationMode \
    Terminate DoStep GetFMUState=GetFMUstate SetFMUState=SetFMUstate FreeFMUState=FreeFMUstate \
    SerializedFMUStateSize=SerializedFMUstateSize SerializeFMUState=SerializeFMUstate \
    DeserializeFMUState=DeSerializeFMUstate SetString GetBoolean SetBoolean GetFloat64=GetReal SetFloat64=SetReal \
    GetInt32=GetInteger SetInt32=SetInteger GetFloat32 SetFloat32 GetInt8 SetInt8 GetUInt8 SetUInt8 GetInt16 SetInt16 \
    GetUInt16 SetUInt16 GetUInt32 SetUInt32 GetInt64 SetInt64 GetUInt64 SetUInt64";

pub struct Binary {
    standard: Standard,
    functions: HashMap<&'static str, unsafe extern "C" fn()>,
    /// Where its resources are, as its standard spells that.
    resources: CString,
}

impl Binary {
    /// Loads the library of an unpacked FMU, for good.
    pub fn load(folder: &Path, description: &Description) -> Result<Self, String> {
        let standard = description.standard;
        let file = format!("{}{DLL_SUFFIX}", description.identifier);
        let places = platforms(standard).map(|platform| format!("binaries/{platform}/{file}"));
        let path = places.iter().map(|place| folder.join(place)).find(|path| path.is_file());
        let path = path.ok_or_else(|| format!("its FMU has no {}; export it for this kind of computer", places[0]))?;
        let resources = folder.join("resources");
        if resources.join("slavemodule.txt").is_file() {
            python::start()?;
        }
        // SAFETY: the user put the FMU in a plugin folder, and so trusts its code.
        let library = unsafe { Library::new(&path) }.map_err(|error| {
            let cause = std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string);
            format!("the library in its FMU does not load: {cause}")
        })?;
        let library = &*Box::leak(Box::new(library));
        let functions = FUNCTIONS.split_whitespace().filter_map(|names| {
            let (name, older) = names.split_once('=').unwrap_or((names, names));
            let symbol = if standard == Standard::Fmi2 { format!("fmi2{older}") } else { format!("fmi3{name}") };
            // SAFETY: it is given its true signature before it is called.
            Some((name, *unsafe { library.get(symbol.as_str()) }.ok()?))
        });
        let resources = match standard {
            Standard::Fmi2 => file_uri(&resources),
            Standard::Fmi3 => format!("{}{MAIN_SEPARATOR}", resources.display()),
        };
        Ok(Self { standard, functions: functions.collect(), resources: CString::new(resources).unwrap_or_default() })
    }

    fn function(&self, name: &str) -> Result<unsafe extern "C" fn(), String> {
        self.functions.get(name).copied().ok_or_else(|| format!("its FMU lacks the function {name}; export it again"))
    }
}

/// The folders under `binaries` that suit this computer, the standard's own first.
fn platforms(standard: Standard) -> [String; 2] {
    let system = if OS == "macos" { "darwin" } else { OS };
    let older = format!("{}{}", if OS == "windows" { "win" } else { system }, usize::BITS);
    let newer = format!("{ARCH}-{system}");
    if standard == Standard::Fmi2 { [older, newer] } else { [newer, older] }
}

fn file_uri(path: &Path) -> String {
    let path = path.to_string_lossy().replace(MAIN_SEPARATOR, "/");
    let escape = |byte: u8| match byte {
        b'/' | b':' | b'-' | b'_' | b'.' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    format!("file:///{}", path.trim_start_matches('/').bytes().map(escape).collect::<String>())
}

/// The FMU's last complaint.
type Log = Mutex<String>;

unsafe extern "C" fn log3(log: *const Log, status: c_int, _category: *const c_char, message: *const c_char) {
    // SAFETY: `log` is the one that the model was given and still owns, and `message` is a C string.
    if let Some(log) = unsafe { log.as_ref() }.filter(|_| status >= WARNING && !message.is_null()) {
        // SAFETY: as above.
        let text = unsafe { CStr::from_ptr(message) }.to_string_lossy();
        *log.lock().unwrap_or_else(PoisonError::into_inner) = text.split_whitespace().collect::<Vec<_>>().join(" ");
    }
}

/// In C this takes the arguments of a `printf` as well. Stable Rust cannot read them, so the format is kept as it is.
unsafe extern "C" fn log2(log: *const Log, _: *const c_char, status: c_int, kind: *const c_char, text: *const c_char) {
    // SAFETY: as in `log3`.
    unsafe { log3(log, status, kind, text) }
}

unsafe extern "C" {
    fn calloc(count: usize, size: usize) -> Handle;
    fn free(memory: Handle);
}

#[repr(C)]
struct Callbacks2 {
    logger: unsafe extern "C" fn(*const Log, *const c_char, c_int, *const c_char, *const c_char),
    allocate: unsafe extern "C" fn(usize, usize) -> Handle,
    free: unsafe extern "C" fn(Handle),
    step_finished: *const c_void,
    environment: *const Log,
}

/// Calls one of the FMU's functions, whose signature is that of the arguments' types.
macro_rules! call {
    ($binary:expr, $name:expr, ($($argument:expr => $type:ty),*) -> $returns:ty) => {{
        let function = $binary.function($name)?;
        // SAFETY: each use spells out the standard's signature, and passes pointers that live through the call.
        unsafe {
            std::mem::transmute::<unsafe extern "C" fn(), unsafe extern "C" fn($($type),*) -> $returns>(function)(
                $($argument),*
            )
        }
    }};
}

/// As `call!`, for a function that takes the instance first and returns a status.
macro_rules! ask {
    ($model:expr, $name:expr $(, $argument:expr => $type:ty)*) => {{
        $model.usable()?;
        let status = call!($model.binary, $name, ($model.handle => Handle $(, $argument => $type)*) -> c_int);
        $model.check($name, status)
    }};
}

/// One instance of the FMU.
pub struct Model {
    binary: &'static Binary,
    handle: Handle,
    /// The state that it can return to, or null.
    checkpoint: Handle,
    initialised: bool,
    /// The worst status so far; the standard allows little after an error, and nothing after a fatal one.
    status: c_int,
    log: Box<Log>,
    _callbacks: Box<Callbacks2>,
}

impl Model {
    pub fn new(binary: &'static Binary, token: &str) -> Result<Self, String> {
        let log = Box::<Log>::default();
        let callbacks =
            Box::new(Callbacks2 { logger: log2, allocate: calloc, free, step_finished: null(), environment: &*log });
        let token = CString::new(token).unwrap_or_default();
        let (name, token, resources) = (c"dewline".as_ptr(), token.as_ptr(), binary.resources.as_ptr());
        // Logging is on, since some FMUs otherwise keep even their errors to themselves.
        let handle = match binary.standard {
            Standard::Fmi2 => call!(binary, "InstantiateCoSimulation", (
                name => *const c_char, 1 => c_int, token => *const c_char, resources => *const c_char,
                &*callbacks => *const Callbacks2, 0 => c_int, 1 => c_int
            ) -> Handle),
            Standard::Fmi3 => call!(binary, "InstantiateCoSimulation", (
                name => *const c_char, token => *const c_char, resources => *const c_char,
                false => bool, true => bool, false => bool, false => bool, null() => *const u32, 0 => usize,
                &*log => *const Log, log3 as *const c_void => *const c_void, null() => *const c_void
            ) -> Handle),
        };
        let status = if handle.is_null() { FATAL } else { 0 };
        let mut model =
            Self { binary, handle, checkpoint: null_mut(), initialised: false, status, log, _callbacks: callbacks };
        model.check("Instantiate", status).map(|()| model)
    }

    fn usable(&self) -> Result<(), String> {
        if self.status < ERROR { Ok(()) } else { Err(self.complaint("an earlier call")) }
    }

    fn check(&mut self, function: &str, status: c_int) -> Result<(), String> {
        self.status = self.status.max(status);
        if (0..=WARNING).contains(&status) { Ok(()) } else { Err(self.complaint(function)) }
    }

    fn complaint(&self, function: &str) -> String {
        let log = self.log.lock().unwrap_or_else(PoisonError::into_inner);
        format!("its FMU failed in {function}: {}", if log.is_empty() { "it gave no reason" } else { &log })
    }

    /// Whether the worst that it has done is to turn down a step.
    pub fn has_only_discarded(&self) -> bool {
        self.status == DISCARD
    }

    /// Starts its clock at zero.
    pub fn initialise(&mut self, set_inputs: impl FnOnce(&mut Self) -> Result<(), String>) -> Result<(), String> {
        if self.binary.standard == Standard::Fmi2 {
            ask!(self, "SetupExperiment", 0 => c_int, 0.0 => f64, 0.0 => f64, 0 => c_int, 0.0 => f64)?;
        }
        set_inputs(self)?;
        match self.binary.standard {
            Standard::Fmi2 => ask!(self, "EnterInitializationMode")?,
            Standard::Fmi3 => {
                ask!(self, "EnterInitializationMode", false => bool, 0.0 => f64, 0.0 => f64, false => bool, 0.0 => f64)?
            }
        }
        ask!(self, "ExitInitializationMode")?;
        self.initialised = true;
        Ok(())
    }

    pub fn step(&mut self, time: f64, length: f64) -> Result<(), String> {
        let never_back = self.checkpoint.is_null();
        if self.binary.standard == Standard::Fmi2 {
            return ask!(self, "DoStep", time => f64, length => f64, never_back.into() => c_int);
        }
        let (mut event, mut ends, mut early, mut reached) = (false, false, false, 0.0);
        ask!(
            self, "DoStep", time => f64, length => f64, never_back => bool,
            &mut event => *mut bool, &mut ends => *mut bool, &mut early => *mut bool, &mut reached => *mut f64
        )?;
        if ends { Err("its FMU asked to end the simulation".into()) } else { Ok(()) }
    }

    /// Calls a getter or a setter for one value.
    fn transfer<T>(&mut self, function: &str, variable: &Variable, mut value: T) -> Result<T, String> {
        let (reference, pointer) = (&raw const variable.reference, &raw mut value);
        match self.binary.standard {
            Standard::Fmi2 => ask!(self, function, reference => *const u32, 1 => usize, pointer => *mut T)?,
            Standard::Fmi3 => ask!(self, function, reference => *const u32, 1 => usize, pointer => *mut T, 1 => usize)?,
        }
        Ok(value)
    }

    /// Sets a variable to a value in SI, or reads it if there is none.
    fn exchange(&mut self, variable: &Variable, new: Option<f64>) -> Result<f64, String> {
        let value = new.map_or(0.0, |new| variable.conversion.to_fmu(new));
        macro_rules! cross {
            ($name:literal, $value:expr) => {
                self.transfer(
                    if new.is_some() { concat!("Set", $name) } else { concat!("Get", $name) },
                    variable,
                    $value,
                )?
            };
        }
        let value = match variable.kind {
            Type::Float64 => cross!("Float64", value),
            Type::Float32 => cross!("Float32", value as f32).into(),
            Type::Int8 => cross!("Int8", value as i8).into(),
            Type::UInt8 => cross!("UInt8", value as u8).into(),
            Type::Int16 => cross!("Int16", value as i16).into(),
            Type::UInt16 => cross!("UInt16", value as u16).into(),
            Type::Int32 => cross!("Int32", value as i32).into(),
            Type::UInt32 => cross!("UInt32", value as u32).into(),
            Type::Int64 => cross!("Int64", value as i64) as f64,
            Type::UInt64 => cross!("UInt64", value as u64) as f64,
            Type::Boolean if self.binary.standard == Standard::Fmi2 => (cross!("Boolean", value as c_int) != 0).into(),
            Type::Boolean => (cross!("Boolean", value as u8) != 0).into(),
            Type::String => f64::NAN,
        };
        Ok(variable.conversion.to_si(value))
    }

    pub fn get(&mut self, variable: &Variable) -> Result<f64, String> {
        self.exchange(variable, None)
    }

    pub fn set(&mut self, variable: &Variable, value: f64) -> Result<(), String> {
        self.exchange(variable, Some(value)).map(drop)
    }

    pub fn set_text(&mut self, variable: &Variable, text: &CStr) -> Result<(), String> {
        self.transfer("SetString", variable, text.as_ptr()).map(drop)
    }

    fn forget_checkpoint(&mut self) -> Result<(), String> {
        let mut old = std::mem::replace(&mut self.checkpoint, null_mut());
        if old.is_null() { Ok(()) } else { ask!(self, "FreeFMUState", &mut old => *mut Handle) }
    }

    /// Makes its present state the one to return to.
    pub fn checkpoint(&mut self) -> Result<(), String> {
        // The standard lets a state be written over, but some FMUs then leak the old one.
        self.forget_checkpoint()?;
        ask!(self, "GetFMUState", &raw mut self.checkpoint => *mut Handle)
    }

    pub fn roll_back(&mut self) -> Result<(), String> {
        ask!(self, "SetFMUState", self.checkpoint => Handle)?;
        self.status = 0;
        Ok(())
    }

    /// The checkpoint as bytes.
    pub fn serialise(&mut self) -> Result<Vec<u8>, String> {
        let mut size = 0;
        ask!(self, "SerializedFMUStateSize", self.checkpoint => Handle, &mut size => *mut usize)?;
        let mut bytes = vec![0; size];
        ask!(self, "SerializeFMUState", self.checkpoint => Handle, bytes.as_mut_ptr() => *mut u8, size => usize)?;
        Ok(bytes)
    }

    /// Replaces the checkpoint.
    pub fn deserialise(&mut self, bytes: &[u8]) -> Result<(), String> {
        self.forget_checkpoint()?;
        let state = &raw mut self.checkpoint;
        ask!(self, "DeserializeFMUState", bytes.as_ptr() => *const u8, bytes.len() => usize, state => *mut Handle)
    }

    fn end(&mut self) -> Result<(), String> {
        if self.initialised {
            _ = self.forget_checkpoint().and_then(|()| ask!(self, "Terminate"));
        }
        if self.status < FATAL {
            call!(self.binary, "FreeInstance", (self.handle => Handle) -> ());
        }
        Ok(())
    }
}

impl Drop for Model {
    fn drop(&mut self) {
        _ = self.end();
    }
}
