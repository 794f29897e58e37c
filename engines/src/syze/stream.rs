//! Writing messages past the caches. A plain store would first read its line from memory, only to
//! overwrite it, and then evict the subgraph that the scatter is reading.

use bytemuck::Pod;

/// Values written at a time: one cache line of 4-byte values, or two of 8-byte ones.
pub(super) const BLOCK: usize = 16;

/// Sets each slot to `value(key)` for the matching key, bypassing the caches if `bypass` is set
/// and the CPU can.
#[inline(always)]
pub(super) fn fill<V: Pod, K: Copy>(
    slots: &mut [[V; BLOCK]],
    keys: &[[K; BLOCK]],
    bypass: bool,
    value: impl Fn(K) -> V,
) {
    #[cfg(target_arch = "x86_64")]
    if bypass {
        use std::arch::x86_64::{__m128i, _mm_sfence, _mm_stream_si128};
        /// Keys asked for ahead of those in use.
        const AHEAD: usize = 1024;
        let lanes = bytemuck::cast_slice_mut::<V, __m128i>(slots.as_flattened_mut());
        let (per_lane, mut block) = (size_of::<__m128i>() / size_of::<V>(), [V::zeroed(); BLOCK]);
        for (lanes, keys) in lanes.chunks_exact_mut(BLOCK / per_lane).zip(keys) {
            crate::base::vector::prefetch(keys, AHEAD);
            for slot in 0..BLOCK {
                block[slot] = value(keys[slot]);
            }
            for (lane, bytes) in lanes.iter_mut().zip(bytemuck::bytes_of(&block).chunks_exact(16)) {
                // SAFETY: `lane` is an aligned, exclusive reference, and nothing else touches it
                // before the fence below.
                unsafe { _mm_stream_si128(lane, bytemuck::pod_read_unaligned(bytes)) };
            }
        }
        // SAFETY: every x86-64 CPU has SSE.
        unsafe { _mm_sfence() };
        return;
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = bypass;
    for (slot, &key) in slots.as_flattened_mut().iter_mut().zip(keys.as_flattened()) {
        *slot = value(key);
    }
}
