//! The `ByteOrder` trait of the crate byteorder, version 1. Its other methods are opaque.

#[at(crates::byteorder::BigEndian, crates::byteorder::BE, crates::byteorder::NetworkEndian)]
#[derive(Clone, Copy)]
pub enum BigEndian {}

#[at(crates::byteorder::LittleEndian, crates::byteorder::LE, crates::byteorder::NativeEndian)]
#[derive(Clone, Copy)]
pub enum LittleEndian {}

trait BigFirst {}

impl BigFirst for BigEndian {}

#[each(Order in BigEndian | LittleEndian)]
impl ByteOrder for Order {}

#[at(crates::byteorder::ByteOrder)]
pub trait ByteOrder {
    fn read_u16(bytes: &[u8]) -> u16 {
        let bytes = *leading_bytes(bytes);
        if implements::<Self>("BigFirst") { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }
    }

    fn read_i16(bytes: &[u8]) -> i16 {
        Self::read_u16(bytes) as i16
    }

    fn write_u16(bytes: &mut [u8], number: u16) {
        write_leading(bytes, if implements::<Self>("BigFirst") { number.to_be_bytes() } else { number.to_le_bytes() })
    }

    fn write_i16(bytes: &mut [u8], number: i16) {
        Self::write_u16(bytes, number as u16)
    }

    fn read_u32(bytes: &[u8]) -> u32 {
        let bytes = *leading_bytes(bytes);
        if implements::<Self>("BigFirst") { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
    }

    fn read_i32(bytes: &[u8]) -> i32 {
        Self::read_u32(bytes) as i32
    }

    fn write_u32(bytes: &mut [u8], number: u32) {
        write_leading(bytes, if implements::<Self>("BigFirst") { number.to_be_bytes() } else { number.to_le_bytes() })
    }

    fn write_i32(bytes: &mut [u8], number: i32) {
        Self::write_u32(bytes, number as u32)
    }

    fn read_u64(bytes: &[u8]) -> u64 {
        let bytes = *leading_bytes(bytes);
        if implements::<Self>("BigFirst") { u64::from_be_bytes(bytes) } else { u64::from_le_bytes(bytes) }
    }

    fn read_i64(bytes: &[u8]) -> i64 {
        Self::read_u64(bytes) as i64
    }

    fn write_u64(bytes: &mut [u8], number: u64) {
        write_leading(bytes, if implements::<Self>("BigFirst") { number.to_be_bytes() } else { number.to_le_bytes() })
    }

    fn write_i64(bytes: &mut [u8], number: i64) {
        Self::write_u64(bytes, number as u64)
    }

    fn read_u128(bytes: &[u8]) -> u128 {
        let bytes = *leading_bytes(bytes);
        if implements::<Self>("BigFirst") { u128::from_be_bytes(bytes) } else { u128::from_le_bytes(bytes) }
    }

    fn read_i128(bytes: &[u8]) -> i128 {
        Self::read_u128(bytes) as i128
    }

    fn write_u128(bytes: &mut [u8], number: u128) {
        write_leading(bytes, if implements::<Self>("BigFirst") { number.to_be_bytes() } else { number.to_le_bytes() })
    }

    fn write_i128(bytes: &mut [u8], number: i128) {
        Self::write_u128(bytes, number as u128)
    }

    fn read_u24(bytes: &[u8]) -> u32 {
        let [a, b, c] = *leading_bytes::<3>(bytes);
        u32::from_be_bytes(if implements::<Self>("BigFirst") { [0, a, b, c] } else { [0, c, b, a] })
    }

    fn write_u24(bytes: &mut [u8], number: u32) {
        let [excess, a, b, c] = number.to_be_bytes();
        if excess != 0 {
            panic("the number does not fit in three bytes");
        }
        write_leading(bytes, if implements::<Self>("BigFirst") { [a, b, c] } else { [c, b, a] })
    }
}

fn leading_bytes<const N: usize>(bytes: &[u8]) -> &[u8; N] {
    retype(&bytes[..N])
}

fn write_leading<const N: usize>(bytes: &mut [u8], leading: [u8; N]) {
    bytes[..N].copy_from_slice(&leading)
}
