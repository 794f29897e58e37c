//! Making Callgrind see software prefetches, which it ignores.
//!
//! In a copy of the executable, each prefetch becomes a read of the same address. The misses that
//! then vanish from other instructions are those that the prefetches hide. The read is x87's
//! `fcom`, which is no longer than a prefetch and changes no register that compiled Rust uses.

const NOP: u8 = 0x90;
const FCOM: u8 = 0xd8;
/// The bits of a ModRM byte that extend the opcode, and their value for `fcom`.
const EXTENSION: u8 = 0b111 << 3;
const FCOM_EXTENSION: u8 = 2 << 3;

/// If `code` starts with a prefetch, what replaces it up to and with its ModRM byte.
pub fn as_read(code: &[u8]) -> Option<Vec<u8>> {
    let (rex, rest) = code.split_at_checked(usize::from(is_rex(*code.first()?)))?;
    let [0x0f, 0x18 | 0x0d, modrm, ..] = *rest else { return None };
    let is_prefetch = modrm >> 6 != 3 && modrm & EXTENSION < 4 << 3;
    is_prefetch.then(|| [&[NOP], rex, &[FCOM, modrm & !EXTENSION | FCOM_EXTENSION]].concat())
}

fn is_rex(byte: u8) -> bool {
    byte & 0xf0 == 0x40
}

/// The length of the instruction whose bytes `byte` gives, if it is one of our reads.
#[cfg(any(test, target_arch = "x86_64"))]
fn read_length(byte: impl Fn(usize) -> u8) -> Option<usize> {
    let opcode = usize::from(is_rex(byte(0)));
    if byte(opcode) != FCOM || byte(opcode + 1) & EXTENSION != FCOM_EXTENSION {
        return None;
    }
    let (mode, has_index) = (byte(opcode + 1) >> 6, byte(opcode + 1) & 7 == 4);
    let base = byte(opcode + 1 + usize::from(has_index)) & 7;
    let displacement = match (mode, base) {
        (1, _) => 1,
        (2, _) | (0, 5) => 4,
        _ => 0,
    };
    Some(opcode + 2 + usize::from(has_index) + displacement)
}

/// A prefetch may name any address, but a read faults beyond its array. In the patched copy, this
/// makes such a read do nothing.
pub fn skip_faulting_prefetches() {
    #[cfg(target_arch = "x86_64")]
    {
        extern "C" fn skip(signal: i32, _: *mut libc::siginfo_t, context: *mut libc::ucontext_t) {
            // SAFETY: the kernel passes the faulting thread's context, whose `rip` is at an
            // instruction. `read_length` reads no byte beyond that instruction.
            unsafe {
                let at = &mut (*context).uc_mcontext.gregs[libc::REG_RIP as usize];
                match read_length(|offset| *(*at as *const u8).add(offset)) {
                    Some(length) => *at += length as i64,
                    // A real fault: it happens again, and ends the process.
                    None => _ = libc::signal(signal, libc::SIG_DFL),
                }
            }
        }
        // SAFETY: zeroes are a valid `sigaction`, and `skip` neither allocates nor takes locks.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            (action.sa_sigaction, action.sa_flags) = (skip as *const () as usize, libc::SA_SIGINFO);
            for signal in [libc::SIGSEGV, libc::SIGBUS] {
                libc::sigaction(signal, &raw const action, std::ptr::null_mut());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_prefetch_becomes_a_read_of_the_same_length() {
        let prefetches: [&[u8]; 6] = [
            &[0x0f, 0x18, 0x08],                         // prefetcht0 [rax]
            &[0x0f, 0x18, 0x40, 0x40],                   // prefetchnta [rax+64]
            &[0x41, 0x0f, 0x18, 0x0c, 0xc0],             // prefetcht0 [r8+8*rax]
            &[0x42, 0x0f, 0x18, 0x8c, 0x87, 0, 8, 0, 0], // prefetcht0 [rdi+4*r8+2048]
            &[0x0f, 0x18, 0x0c, 0x85, 1, 0, 0, 0],       // prefetcht0 [4*rax+1]
            &[0x0f, 0x0d, 0x4d, 0x00],                   // prefetchw [rbp]
        ];
        for prefetch in prefetches {
            let (mut code, patch) = (prefetch.to_vec(), as_read(prefetch).unwrap());
            code[..patch.len()].copy_from_slice(&patch);
            assert_eq!(read_length(|offset| code[1 + offset]), Some(code.len() - 1), "{code:x?}");
        }
        for other in [&[0x48, 0x8b, 0x07][..], &[0x0f, 0x1f, 0x00], &[0x0f, 0x18, 0xc8]] {
            assert_eq!((as_read(other), read_length(|offset| other[offset])), (None, None));
        }
    }
}
