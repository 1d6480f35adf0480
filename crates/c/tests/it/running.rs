//! Runs lowered C in the interpreter, as a whole program: globals start at their initial values.

use equiv_c::{Lowered, Options, Unit};
use equiv_ir::interp::{Access, Datum, Environment, Event, Interpreter, Request, Run, Settings, Word, Zeros};
use equiv_ir::{GlobalData, GlobalId, Module, Semantics, TypeId, interp::Pointer};

pub fn unit(source: &str) -> Unit {
    Unit::from_source("test.c".as_ref(), source.as_bytes(), &Options::default()).unwrap_or_else(|e| panic!("{e:?}"))
}

pub fn lower(unit: &Unit, name: &str) -> Lowered {
    let lowered = unit.lower(name).unwrap();
    lowered.module.verify().unwrap_or_else(|e| panic!("{e}"));
    lowered
}

pub fn run(lowered: &Lowered, steps: u64) -> Run {
    let start = &mut ProgramStart { module: &lowered.module, zeros: Zeros(&lowered.module.types) };
    Interpreter::new(&lowered.module).run(lowered.function, start, Settings::new(Semantics::default(), steps))
}

pub fn printed(run: &Run) -> String {
    let texts =
        run.events.iter().filter_map(|event| if let Event::Print { text, .. } = event { Some(text) } else { None });
    texts.map(|text| String::from_utf8_lossy(text)).collect()
}

/// The line on which a run ended.
pub fn line(lowered: &Lowered, run: &Run) -> usize {
    run.span.map_or(0, |span| lowered.module.sources[span.file].line_of(span.start))
}

struct ProgramStart<'a> {
    module: &'a Module,
    zeros: Zeros<'a>,
}

impl ProgramStart<'_> {
    fn byte(&self, at: Pointer) -> Option<u8> {
        let global = &self.module.globals[at.global(self.module.globals.len())?];
        let GlobalData::Memory { image: Some(image), .. } = &global.data else { return None };
        match image.pointers.iter().find(|pointer| (pointer.at..pointer.at + 8).contains(&at.offset)) {
            Some(to) => {
                Some(Pointer::into_global(to.target, to.offset).address().to_le_bytes()[(at.offset - to.at) as usize])
            }
            None => image.bytes.get(at.offset as usize).copied(),
        }
    }
}

impl Environment for ProgramStart<'_> {
    fn initial_bytes(&mut self, access: Access) -> Word {
        let bytes = (0..access.len).rev().map(|at| self.byte(access.at.plus(at)).unwrap_or(0));
        Word::defined(bytes.fold(0, |bits, byte| bits << 8 | u128::from(byte)))
    }

    fn argument(&mut self, index: usize, ty: TypeId) -> Datum {
        self.zeros.argument(index, ty)
    }

    fn alias(&mut self, _: usize) -> Option<usize> {
        None
    }

    fn global(&mut self, global: GlobalId, ty: TypeId) -> Datum {
        self.zeros.global(global, ty)
    }

    fn object_size(&mut self, _: u16) -> u64 {
        0
    }

    fn result(&mut self, request: Request<'_>) -> Datum {
        self.zeros.result(request)
    }

    fn lent(&mut self, _: usize, _: usize, _: TypeId, _: &Datum) -> Option<Datum> {
        None
    }

    fn written_bytes(&mut self, event: usize, access: Access) -> (Word, u16) {
        self.zeros.written_bytes(event, access)
    }
}
