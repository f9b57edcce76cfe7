//! The C table of an FMU.
//!
//! Every function here trusts the engine to pass an instance that `create` returned, and arrays that agree with the
//! declaration.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_void};
use std::ptr;

use dewline_sdk::Exported;
use dewline_sdk::abi::{ComponentTable, Frame, PluginTable, Setup};
use dewline_sdk::raw::{guard, list, list_mut};

use crate::Fmu;
use crate::instance::{Given, Instance};

pub fn offer(fmu: &'static Fmu, declaration: &str) -> &'static PluginTable {
    let serialises = fmu.description.serialises;
    let component = ComponentTable {
        declaration: CString::new(declaration).unwrap_or_default().into_raw(),
        context: ptr::from_ref(fmu).cast(),
        create: Some(create),
        destroy: Some(destroy),
        request: None,
        evaluate: Some(evaluate),
        commit: Some(commit),
        holds: None,
        save: serialises.then_some(save),
        restore: serialises.then_some(restore),
        reset: Some(reset),
    };
    Box::leak(Box::new(Exported::new(&fmu.description.version, vec![component]))).table()
}

unsafe extern "C" fn create(context: *const c_void, setup: *mut Setup) -> *mut c_void {
    let mut instance = ptr::null_mut();
    // SAFETY: see the module's documentation; `context` is the `Fmu` that `offer` was given.
    unsafe {
        let (fmu, setup) = (&*context.cast::<Fmu>(), &mut *setup);
        setup.traits.effort = 20.0;
        guard(setup.message, || {
            let (step, settings) =
                list(setup.settings, setup.setting_count).split_last().ok_or("it has no settings")?;
            let given = settings.iter().map(|value| match value.number {
                _ if !value.text.is_null() => Given::Text(CStr::from_ptr(value.text).into()),
                number if number.is_nan() => Given::Unknown,
                number => Given::Number(number),
            });
            instance = Box::into_raw(Box::new(Instance::new(fmu, given.collect(), step.number)?));
            Ok(())
        });
    }
    instance.cast()
}

unsafe extern "C" fn destroy(instance: *mut c_void) {
    // SAFETY: see the module's documentation; the engine uses the instance no more.
    drop(unsafe { Box::from_raw(instance.cast::<Instance>()) });
}

unsafe extern "C" fn evaluate(instance: *mut c_void, frame: *mut Frame) -> i32 {
    // SAFETY: see the module's documentation.
    unsafe {
        let (instance, frame) = (&mut *instance.cast::<Instance>(), &mut *frame);
        let mapping = &instance.fmu.mapping;
        guard(frame.message, || {
            instance.evaluate(
                list(frame.settings, mapping.settings.len()),
                frame.context.duration,
                &mut frame.report,
            )?;
            if !frame.context.shed {
                instance.read_meters(list_mut(frame.meters, mapping.meters.len()), &mut frame.report)?;
            }
            instance.read_outputs(list_mut(frame.outputs, mapping.outputs.len()))
        })
    }
}

unsafe extern "C" fn commit(instance: *mut c_void, frame: *mut Frame) -> i32 {
    // SAFETY: see the module's documentation.
    unsafe {
        let (instance, frame) = (&mut *instance.cast::<Instance>(), &*frame);
        let settings = list(frame.settings, instance.fmu.mapping.settings.len());
        guard(frame.message, || instance.commit(settings, frame.context.duration))
    }
}

unsafe extern "C" fn save(instance: *mut c_void, bytes: *mut u8, capacity: usize) -> usize {
    // SAFETY: see the module's documentation; `bytes` has room for `capacity`.
    unsafe {
        // A failure leaves an empty state, which `restore` refuses.
        let state = (*instance.cast::<Instance>()).save().unwrap_or_default();
        if state.len() <= capacity {
            list_mut(bytes, state.len()).copy_from_slice(&state);
        }
        state.len()
    }
}

unsafe extern "C" fn restore(instance: *mut c_void, bytes: *const u8, size: usize) -> i32 {
    // SAFETY: see the module's documentation; `bytes` holds `size` bytes.
    unsafe { guard(ptr::null_mut(), || (*instance.cast::<Instance>()).restore(list(bytes, size))) }
}

unsafe extern "C" fn reset(instance: *mut c_void) -> i32 {
    // SAFETY: see the module's documentation.
    unsafe { guard(ptr::null_mut(), || (*instance.cast::<Instance>()).reset()) }
}
