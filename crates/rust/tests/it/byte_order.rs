//! The model of the crate byteorder against the real one.

use std::panic::catch_unwind;

use byteorder::{BigEndian, ByteOrder, LittleEndian, NativeEndian, NetworkEndian};
use equiv_ir::Semantics;
use equiv_ir::interp::{Datum, Interpreter, Outcome, Settings};

use crate::oracle;

/// A body that reads a number from `bytes` and writes `number` there, as source and compiled.
type Case = (&'static str, fn(Vec<u8>, u128) -> (u128, Vec<u8>));

macro_rules! cases {
    ($order:ident: $($read:ident $write:ident)*) => {
        [$(cases!(|bytes, number| {
            let mut bytes = bytes;
            let read = $order::$read(&bytes[1..]);
            $order::$write(&mut bytes, number as _);
            (read as u128, bytes)
        })),*]
    };
    (|$bytes:ident, $number:ident| $body:block) => {
        (stringify!($body), |$bytes, $number| $body)
    };
    ($($order:ident)*) => {
        [$(cases!($order: read_u16 write_u16 read_i16 write_i16 read_u24 write_u24 read_u32 write_u32 read_i32 write_i32
            read_u64 write_u64 read_i64 write_i64 read_u128 write_u128 read_i128 write_i128)),*]
    };
}

#[test]
fn reads_and_writes_as_the_real_crate_does() {
    let cases: [[Case; 9]; 4] = cases!(BigEndian LittleEndian NativeEndian NetworkEndian);
    let mut rng = fastrand::Rng::with_seed(7);
    for (body, native) in cases.into_iter().flatten() {
        let source = format!("use byteorder::*; fn f(bytes: Vec<u8>, number: u128) -> (u128, Vec<u8>) {body}");
        let mut krate = oracle::load(&source, 2024).unwrap();
        let lowered = krate.lower(&krate.functions()[0].clone(), &[]).unwrap();
        assert!(lowered.module.externs.is_empty(), "{body}");
        for length in (0..20).chain([20; 20]) {
            let bytes: Vec<u8> = (0..length).map(|_| rng.u8(..)).collect();
            let number = rng.u128(..) >> rng.u32(..128);
            let (arguments, settings) =
                ([Datum::bytes(&bytes), Datum::Bits(number)], Settings::new(Semantics::default(), 10_000));
            let ours = Interpreter::new(&lowered.module).call(lowered.function, &arguments, settings).outcome;
            match catch_unwind(|| native(bytes, number)) {
                Ok((read, left)) => {
                    assert_eq!(ours, Outcome::Returns(Datum::tuple([Datum::Bits(read), Datum::bytes(&left)])), "{body}")
                }
                Err(_) => assert_eq!(ours.fault(), Some(equiv_ir::FaultKind::Panic), "{body}"),
            }
        }
    }
}
