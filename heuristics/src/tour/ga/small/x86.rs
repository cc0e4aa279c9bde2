//! Vectors of bytes in AVX2 and AVX-512.

#![expect(unsafe_code, reason = "intrinsics; the benchmark shows the gain over the scalar walk")]

use std::arch::x86_64::*;

use super::scalar::NTH_BIT;
use super::vector::{self, Bytes};
use super::{Batch, Walk};
use crate::tour::ga::simd::{Avx2, Avx512, Simd};

/// Methods whose bodies are intrinsics of the implementing set.
macro_rules! intrinsics {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) $(-> $result)? {
            // SAFETY: `self` proves that the processor has the instructions. Loads and stores are
            // unaligned, and go through a slice that was just cut to their size.
            unsafe { $body }
        }
    )*};
}

/// The pairs of eight lanes to a vector. Inserting them one by one is faster than a gather
/// instruction, and than a load that would have to wait for many small stores.
#[inline(always)]
fn gather_eights(lanes: usize, pair: impl Fn(usize) -> u16) -> [__m128i; 8] {
    // SAFETY: every x86-64 processor has SSE2.
    let mut eights = [unsafe { _mm_setzero_si128() }; 8];
    // The loop is unrolled by hand, so that every address is a constant plus a node.
    macro_rules! gather {
        ($($eight:literal)*) => {$(
            if 8 * $eight >= lanes {
                return eights;
            }
            let at = |lane: usize| pair(8 * $eight + lane) as i16;
            let [a, b, c, d, e, f, g, h] = [at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)];
            // SAFETY: as above.
            eights[$eight] = unsafe { _mm_setr_epi16(a, b, c, d, e, f, g, h) };
        )*};
    }
    gather!(0 1 2 3 4 5 6 7);
    eights
}

/// Four short vectors as one.
#[inline]
#[target_feature(enable = "avx512f")]
fn join(parts: &[__m128i]) -> __m512i {
    let low = _mm512_castsi256_si512(_mm256_setr_m128i(parts[0], parts[1]));
    _mm512_inserti64x4::<1>(low, _mm256_setr_m128i(parts[2], parts[3]))
}

impl Walk for Avx2 {
    fn walk<const ROW: usize>(self, batch: &mut Batch) -> usize {
        self.run(
            #[inline(always)]
            || vector::walk::<_, ROW>(self, batch),
        )
    }
}

impl Walk for Avx512 {
    fn walk<const ROW: usize>(self, batch: &mut Batch) -> usize {
        self.run(
            #[inline(always)]
            || vector::walk::<_, ROW>(self, batch),
        )
    }
}

impl Bytes for Avx2 {
    const WIDTH: usize = 32;
    type Vector = __m256i;
    type Mask = __m256i;

    intrinsics! {
        fn splat(byte: u8) -> __m256i { _mm256_set1_epi8(byte as i8) }
        fn load(bytes: &[u8]) -> __m256i { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) }
        fn store(vector: __m256i, bytes: &mut [u8]) {
            _mm256_storeu_si256(bytes[..32].as_mut_ptr().cast(), vector)
        }
        fn gather(lanes: usize, pair: impl Fn(usize) -> u16) -> [__m256i; 2] {
            let eights = gather_eights(lanes.min(32), pair);
            let a = _mm256_setr_m128i(eights[0], eights[2]);
            let b = _mm256_setr_m128i(eights[1], eights[3]);
            let byte = _mm256_set1_epi16(0xff);
            let low = _mm256_packus_epi16(_mm256_and_si256(a, byte), _mm256_and_si256(b, byte));
            [low, _mm256_packus_epi16(_mm256_srli_epi16::<8>(a), _mm256_srli_epi16::<8>(b))]
        }
        fn top_bytes(words: &[u32]) -> __m256i {
            let mut tops = [_mm256_setzero_si256(); 4];
            for (top, words) in tops.iter_mut().zip(words[..32].as_chunks::<8>().0) {
                *top = _mm256_srli_epi32::<24>(_mm256_loadu_si256(words.as_ptr().cast()));
            }
            let [a, b, c, d] = tops;
            let bytes = _mm256_packus_epi16(_mm256_packus_epi32(a, b), _mm256_packus_epi32(c, d));
            _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7))
        }
        fn and(a: __m256i, b: __m256i) -> __m256i { _mm256_and_si256(a, b) }
        fn add(a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi8(a, b) }
        fn sub(a: __m256i, b: __m256i) -> __m256i { _mm256_sub_epi8(a, b) }
        fn sub_if(mask: __m256i, a: __m256i, b: __m256i) -> __m256i {
            _mm256_sub_epi8(a, _mm256_and_si256(mask, b))
        }
        fn high_nibble(a: __m256i) -> __m256i {
            _mm256_and_si256(_mm256_srli_epi16::<4>(a), _mm256_set1_epi8(15))
        }
        fn look_up(table: [u8; 16], index: __m256i) -> __m256i {
            let table = _mm_loadu_si128(table.as_ptr().cast());
            _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(table), index)
        }
        fn equal(a: __m256i, b: __m256i) -> __m256i { _mm256_cmpeq_epi8(a, b) }
        fn less(a: __m256i, b: __m256i) -> __m256i { _mm256_cmpgt_epi8(b, a) }
        fn has(a: __m256i, bit: __m256i) -> __m256i {
            _mm256_cmpeq_epi8(_mm256_and_si256(a, bit), bit)
        }
        fn select(mask: __m256i, yes: __m256i, no: __m256i) -> __m256i {
            _mm256_blendv_epi8(no, yes, mask)
        }
        fn bits(mask: __m256i) -> u64 { (_mm256_movemask_epi8(mask) as u32).into() }
        fn list(bits: u64, first: u16, out: &mut [u16]) -> usize {
            let mut count = 0;
            let mut first = _mm_set1_epi16(first as i16);
            for byte in (bits as u32).to_le_bytes() {
                let places = _mm_cvtsi64_si128(i64::from_le_bytes(NTH_BIT[usize::from(byte)]));
                let places = _mm_add_epi16(first, _mm_cvtepu8_epi16(places));
                _mm_storeu_si128(out[..32][count..count + 8].as_mut_ptr().cast(), places);
                count += byte.count_ones() as usize;
                first = _mm_add_epi16(first, _mm_set1_epi16(8));
            }
            count
        }
    }
}

/// Byte indexes for permutes: the low bytes of pairs, their high bytes, and the top bytes of 32-bit
/// words.
const EVEN: [u8; 64] = progression(0, 2);
const ODD: [u8; 64] = progression(1, 2);
const TOPS: [u8; 64] = progression(3, 4);

const fn progression(first: u8, step: u8) -> [u8; 64] {
    let mut bytes = [first; 64];
    let mut at = 1;
    while at < 64 {
        bytes[at] = bytes[at - 1] + step;
        at += 1;
    }
    bytes
}

impl Bytes for Avx512 {
    const WIDTH: usize = 64;
    type Vector = __m512i;
    type Mask = __mmask64;

    intrinsics! {
        fn splat(byte: u8) -> __m512i { _mm512_set1_epi8(byte as i8) }
        fn load(bytes: &[u8]) -> __m512i { _mm512_loadu_si512(bytes[..64].as_ptr().cast()) }
        fn store(vector: __m512i, bytes: &mut [u8]) {
            _mm512_storeu_si512(bytes[..64].as_mut_ptr().cast(), vector)
        }
        fn gather(lanes: usize, pair: impl Fn(usize) -> u16) -> [__m512i; 2] {
            let eights = gather_eights(lanes, pair);
            let [a, b] = [join(&eights[..4]), join(&eights[4..])];
            let low = _mm512_loadu_si512(EVEN.as_ptr().cast());
            let high = _mm512_loadu_si512(ODD.as_ptr().cast());
            [_mm512_permutex2var_epi8(a, low, b), _mm512_permutex2var_epi8(a, high, b)]
        }
        fn top_bytes(words: &[u32]) -> __m512i {
            let a = _mm512_loadu_si512(words[0..16].as_ptr().cast());
            let b = _mm512_loadu_si512(words[16..32].as_ptr().cast());
            let c = _mm512_loadu_si512(words[32..48].as_ptr().cast());
            let d = _mm512_loadu_si512(words[48..64].as_ptr().cast());
            let tops = _mm512_loadu_si512(TOPS.as_ptr().cast());
            let low = _mm512_permutex2var_epi8(a, tops, b);
            _mm512_mask_blend_epi64(0xf0, low, _mm512_permutex2var_epi8(c, tops, d))
        }
        fn count_ones(a: __m512i) -> __m512i { _mm512_popcnt_epi8(a) }
        fn and(a: __m512i, b: __m512i) -> __m512i { _mm512_and_si512(a, b) }
        fn add(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi8(a, b) }
        fn sub(a: __m512i, b: __m512i) -> __m512i { _mm512_sub_epi8(a, b) }
        fn sub_if(mask: __mmask64, a: __m512i, b: __m512i) -> __m512i {
            _mm512_mask_sub_epi8(a, mask, a, b)
        }
        fn high_nibble(a: __m512i) -> __m512i {
            _mm512_and_si512(_mm512_srli_epi16::<4>(a), _mm512_set1_epi8(15))
        }
        fn look_up(table: [u8; 16], index: __m512i) -> __m512i {
            let table = _mm_loadu_si128(table.as_ptr().cast());
            _mm512_shuffle_epi8(_mm512_broadcast_i32x4(table), index)
        }
        fn equal(a: __m512i, b: __m512i) -> __mmask64 { _mm512_cmpeq_epi8_mask(a, b) }
        fn less(a: __m512i, b: __m512i) -> __mmask64 { _mm512_cmplt_epi8_mask(a, b) }
        fn has(a: __m512i, bit: __m512i) -> __mmask64 { _mm512_test_epi8_mask(a, bit) }
        fn select(mask: __mmask64, yes: __m512i, no: __m512i) -> __m512i {
            _mm512_mask_blend_epi8(mask, no, yes)
        }
        fn bits(mask: __mmask64) -> u64 { _cvtmask64_u64(mask) }
        fn list(bits: u64, first: u16, out: &mut [u16]) -> usize {
            let ascending: [u16; 32] = std::array::from_fn(|lane| lane as u16);
            let ascending = _mm512_loadu_si512(ascending.as_ptr().cast());
            let mut count = 0;
            let mut lanes = _mm512_add_epi16(ascending, _mm512_set1_epi16(first as i16));
            for half in [bits as u32, (bits >> 32) as u32] {
                let places = _mm512_mask_compress_epi16(lanes, half, lanes);
                _mm512_storeu_si512(out[..64][count..count + 32].as_mut_ptr().cast(), places);
                count += half.count_ones() as usize;
                lanes = _mm512_add_epi16(lanes, _mm512_set1_epi16(32));
            }
            count
        }
    }
}
