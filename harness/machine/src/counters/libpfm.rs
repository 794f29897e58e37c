//! Event names through libpfm4, which is loaded only if a spec names an event, and may be absent.
//!
//! See `pfm_get_os_event_encoding(3)` and `perfmon/pfmlib_perf_event.h`.

use std::ffi::{CString, c_char, c_int, c_void};
use std::sync::OnceLock;

use super::events::Event;

const PFM_PLM3: c_int = 8;
const PFM_OS_PERF_EVENT: c_int = 1;

/// `pfm_perf_encode_arg_t`.
#[repr(C)]
struct Argument {
    attributes: *mut u64,
    full_name: *mut *mut c_char,
    size: usize,
    index_cpu_flags_padding: [c_int; 4],
}

type Initialize = unsafe extern "C" fn() -> c_int;
type Encode = unsafe extern "C" fn(*const c_char, c_int, c_int, *mut Argument) -> c_int;

fn load() -> Option<Encode> {
    // SAFETY: the names end in a zero byte, and the library is never unloaded. The two functions
    // have these signatures in every release of libpfm.so.4; a null pointer becomes `None`.
    unsafe {
        let library = libc::dlopen(c"libpfm.so.4".as_ptr(), libc::RTLD_NOW);
        if library.is_null() {
            return None;
        }
        let initialize = libc::dlsym(library, c"pfm_initialize".as_ptr());
        let encode = libc::dlsym(library, c"pfm_get_os_event_encoding".as_ptr());
        let initialize = std::mem::transmute::<*mut c_void, Option<Initialize>>(initialize)?;
        std::mem::transmute::<*mut c_void, Option<Encode>>(encode).filter(|_| initialize() == 0)
    }
}

pub fn encode(name: &str) -> Option<Event> {
    static ENCODE: OnceLock<Option<Encode>> = OnceLock::new();
    let (encode, text) = ((*ENCODE.get_or_init(load))?, CString::new(name).ok()?);
    // A `perf_event_attr` of the second version, which ends with `config2`, with room to spare.
    let mut words = [0u64; 32];
    words[0] = bytemuck::cast([0u32, 72]);
    let mut argument = Argument {
        attributes: words.as_mut_ptr(),
        full_name: std::ptr::null_mut(),
        size: size_of::<Argument>(),
        index_cpu_flags_padding: [0; 4],
    };
    // SAFETY: the pointers are to locals that outlive the call, and each has the size that it states.
    let status = unsafe { encode(text.as_ptr(), PFM_PLM3, PFM_OS_PERF_EVENT, &raw mut argument) };
    let [kind, _]: [u32; 2] = bytemuck::cast(words[0]);
    let config = [words[1], words[7], words[8]];
    (status == 0).then(|| Event { name: name.to_owned().into(), kind, config })
}
