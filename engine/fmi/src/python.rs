//! FMUs made by PythonFMU expect to find a Python interpreter in the process that loads them.
#![allow(unsafe_code)]

#[cfg(unix)]
pub use unix::start;

/// On Windows the FMU's library names its own Python, which the system finds on the `PATH`.
#[cfg(not(unix))]
pub fn start() -> Result<(), String> {
    Ok(())
}

#[cfg(unix)]
mod unix {
    use std::ffi::{OsString, c_int, c_void};
    use std::process::Command;
    use std::sync::OnceLock;

    use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_NOW};

    const WHERE: &str = "\
import os, sys, sysconfig
get = sysconfig.get_config_var
print(sys.executable)
print(os.path.join(get('PYTHONFRAMEWORKPREFIX') or get('LIBDIR'), get('INSTSONAME')))";

    /// Starts the Python that `DEWLINE_PYTHON` names, or else `python3`, with its packages.
    pub fn start() -> Result<(), String> {
        static STARTED: OnceLock<Result<(), String>> = OnceLock::new();
        let started = STARTED.get_or_init(|| {
            let python = std::env::var_os("DEWLINE_PYTHON").unwrap_or_else(|| "python3".into());
            embed(&python).map_err(|why| {
                let fix = "set DEWLINE_PYTHON to a Python that has its shared library (libpython3)";
                format!("its FMU is written in Python, but {python:?} cannot be started inside Dewline ({why}); {fix}")
            })
        });
        started.clone()
    }

    fn embed(python: &OsString) -> Result<(), Box<dyn std::error::Error>> {
        // `-I` keeps modules in the working directory from being imported.
        let answer = String::from_utf8(Command::new(python).args(["-I", "-c", WHERE]).output()?.stdout)?;
        let (executable, library) = answer.trim_end().split_once('\n').ok_or("it does not say where its library is")?;
        let executable: Vec<u32> = executable.chars().map(u32::from).chain([0]).collect();
        // SAFETY: the signatures are those of Python's stable interface, and `wchar_t` has 32 bits on Unix. The
        // library and the program's name are never freed.
        unsafe {
            let library = Library::open(Some(library), RTLD_NOW | RTLD_GLOBAL).map_err(|_| format!("no {library}"))?;
            let library = Box::leak(Box::new(library));
            if library.get::<unsafe extern "C" fn() -> c_int>("Py_IsInitialized")?() == 0 {
                // The program's name leads Python to the packages of a virtual environment.
                library.get::<unsafe extern "C" fn(*const u32)>("Py_SetProgramName")?(executable.leak().as_ptr());
                library.get::<unsafe extern "C" fn(c_int)>("Py_InitializeEx")?(0);
                library.get::<unsafe extern "C" fn() -> *mut c_void>("PyEval_SaveThread")?();
            }
        }
        Ok(())
    }
}
