//! The stable members of std's types that have no model. They are named so that a call to one is opaque, rather than
//! a call to some other method with the same name.

#[each(Int in unsigned)]
#[unmodelled(carrying_mul carrying_mul_add unchecked_shl unchecked_shr)]
impl Int {}

#[each(Int in signed)]
#[unmodelled(unchecked_neg unchecked_shl unchecked_shr)]
impl Int {}

#[unmodelled(escape_ascii)]
impl u8 {}

#[each(Float in floats)]
#[unmodelled(MAX_10_EXP MAX_EXP MIN_10_EXP MIN_EXP abs_sub to_int_unchecked)]
impl Float {}

#[unmodelled(MAX_LEN_UTF16 MAX_LEN_UTF8 UNICODE_VERSION decode_utf16 encode_utf16 escape_debug escape_default
    escape_unicode)]
impl char {}

#[unmodelled(align_to align_to_mut array_windows as_array as_chunks_mut as_chunks_unchecked as_chunks_unchecked_mut
    as_flattened as_flattened_mut as_mut_array as_mut_ptr_range as_ptr_range as_rchunks as_rchunks_mut
    assume_init assume_init_drop assume_init_mut assume_init_ref chunk_by chunk_by_mut connect element_offset
    escape_ascii get_disjoint_mut get_disjoint_unchecked_mut new_uninit_slice new_zeroed_slice rchunks_exact
    rchunks_exact_mut rchunks_mut rsplit rsplit_mut rsplitn rsplitn_mut select_nth_unstable select_nth_unstable_by
    select_nth_unstable_by_key sort_by_cached_key split_at_mut_unchecked split_at_unchecked split_inclusive
    split_inclusive_mut split_mut split_off split_off_first split_off_first_mut split_off_last split_off_last_mut
    split_off_mut splitn_mut utf8_chunks write_clone_of_slice write_copy_of_slice)]
impl<T> [T] {}

#[unmodelled(each_mut)]
impl<T, const N: usize> [T; N] {}

#[unmodelled(as_bytes_mut ceil_char_boundary encode_utf16 escape_debug escape_default escape_unicode
    floor_char_boundary from_utf8_mut from_utf8_unchecked from_utf8_unchecked_mut into_boxed_bytes lines_any
    slice_mut_unchecked slice_unchecked split_at_mut split_at_mut_checked trim_left trim_left_matches trim_right
    trim_right_matches)]
impl str {}

#[unmodelled(as_mut_slice as_pin_mut as_pin_ref)]
impl<T> Option<T> {}

#[unmodelled(as_deref_mut unwrap_err_unchecked)]
impl<T, E> Result<T, E> {}

#[unmodelled(extract_if from_raw_parts insert_mut into_flattened into_raw_parts leak push_mut set_len
    shrink_to spare_capacity_mut splice try_reserve try_reserve_exact)]
impl<T> Vec<T> {}

#[unmodelled(as_mut_vec extend_from_within from_raw_parts from_utf16 from_utf16_lossy into_raw_parts leak shrink_to
    try_reserve try_reserve_exact)]
impl String {}

#[unmodelled(abs_diff div_duration_f32 div_duration_f64 div_f32 div_f64 from_hours from_mins from_nanos_u128
    from_secs_f32 from_secs_f64 mul_f32 mul_f64 try_from_secs_f32 try_from_secs_f64)]
impl Duration {}

#[unmodelled(is_documentation to_ipv6_compatible to_ipv6_mapped)]
impl Ipv4Addr {}

#[unmodelled(to_canonical to_ipv4 to_ipv4_mapped)]
impl Ipv6Addr {}

#[unmodelled(as_array_of_cells as_ptr as_slice_of_cells from_mut)]
impl<T> Cell<T> {}

#[unmodelled(BITS abs cast_signed cast_unsigned checked_abs checked_neg checked_next_power_of_two checked_pow count_ones
    div_ceil ilog10 is_negative is_positive isqrt midpoint overflowing_abs overflowing_neg saturating_abs saturating_neg
    saturating_pow unsigned_abs wrapping_abs wrapping_neg)]
impl<T> NonZero<T> {}

#[unmodelled(reverse_bits)]
impl<T> Wrapping<T> {}

#[unmodelled(assume_init downcast into_pin leak new_uninit new_uninit_slice new_zeroed
    new_zeroed_slice pin write)]
impl<T: ?Sized> Box<T> {}

#[unmodelled(drop take)]
impl<T: ?Sized> ManuallyDrop<T> {}

#[unmodelled(map_break map_continue)]
impl<B, C> ControlFlow<B, C> {}

#[unmodelled(cloned map)]
impl<T> Bound<T> {}

#[unmodelled(align debug_map debug_set flags pad_integral sign_minus)]
impl<'a> Formatter<'a> {}

#[unmodelled(as_str)]
impl<'a> Arguments<'a> {}

#[unmodelled(next_if_map next_if_map_mut)]
impl<I: Iterator> Peekable<I> {}

#[unmodelled(as_mut_slice)]
impl<T> OwnedIter<T> {}

#[unmodelled(as_bytes into_bytes utf8_error)]
impl FromUtf8Error {}

#[unmodelled(finish_non_exhaustive)]
impl<'a, 'b> DebugStruct<'a, 'b> {}

#[unmodelled(finish_non_exhaustive)]
impl<'a, 'b> DebugTuple<'a, 'b> {}

#[unmodelled(finish_non_exhaustive)]
impl<'a, 'b> DebugList<'a, 'b> {}
