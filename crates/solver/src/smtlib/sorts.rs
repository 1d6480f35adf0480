//! Sorts and their declarations. A sort with parameters is instantiated once for each list of arguments.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::read::{Expr, Word};
use super::scope::{Meaning, Name, Scope};
use super::{Failure, index, parts, symbol};
use crate::{Constructor, FloatFormat, Sort, SortKind, Term, Value};

const MAX_SORT_DEPTH: u32 = 64;
/// Wider bit-vectors are refused, as a single constant would fill the memory.
pub(super) const MAX_WIDTH: u32 = 1 << 24;

/// A declared sort, which may take parameters.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SortFamily(usize);

#[derive(Clone)]
enum Template {
    Known(Sort),
    Parameter(usize),
    Array(Rc<[Template; 2]>),
    Instance(SortFamily, Rc<[Template]>),
}

type Fields = Vec<(String, Template)>;

#[derive(Clone)]
enum Definition {
    Uninterpreted,
    Alias(Template),
    Datatype(Rc<[(String, Fields)]>),
}

struct Family {
    name: String,
    arity: usize,
    definition: Definition,
}

#[derive(Default)]
pub(super) struct SortTable {
    families: Vec<Family>,
    instances: FxHashMap<(SortFamily, Vec<Sort>), Sort>,
    origins: FxHashMap<Sort, (SortFamily, Vec<Sort>)>,
}

pub(super) fn float_format(exponent: u32, significand: u32) -> Result<FloatFormat, Failure> {
    if !(2..=20).contains(&exponent) || !(2..=1 << 12).contains(&significand) {
        return Err("a float needs 2 to 20 bits of exponent, and 2 to 4096 of significand".into());
    }
    Ok(FloatFormat { exponent, significand })
}

pub(super) fn checked_width(width: u64) -> Result<u32, Failure> {
    u32::try_from(width)
        .ok()
        .filter(|width| (1..=MAX_WIDTH).contains(width))
        .ok_or_else(|| format!("a bit-vector has 1 to {MAX_WIDTH} bits, not {width}"))
}

impl Scope {
    pub fn sort(&mut self, expr: Expr) -> Result<Sort, Failure> {
        let template = self.template(expr, &[], 0)?;
        self.instantiate(&template, &[], 0)
    }

    fn template(&mut self, expr: Expr, parameters: &[Word], depth: u32) -> Result<Template, Failure> {
        if depth > MAX_SORT_DEPTH {
            return Err("a sort is nested too deeply".into());
        }
        let mut items = expr.items();
        let head = items.next().unwrap_or(expr);
        if let Some(position) = parameters.iter().position(|&parameter| expr.symbol() == Some(parameter)) {
            return Ok(Template::Parameter(position));
        }
        if let Some(&Meaning::Sort(family)) = head.symbol().and_then(|word| self.lookup(Name::Sort(word))) {
            let args = items.map(|arg| self.template(arg, parameters, depth + 1)).collect::<Result<Rc<[_]>, _>>()?;
            let arity = self.sorts.families[family.0].arity;
            return if args.len() == arity {
                Ok(Template::Instance(family, args))
            } else {
                Err(format!("the sort {} takes {arity} arguments", head.show()))
            };
        }
        let mut float =
            |exponent, significand| float_format(exponent, significand).map(|format| self.terms.float_sort(format));
        Ok(Template::Known(match (head.text(), &items.collect::<Vec<_>>()[..]) {
            ("Bool", []) => Sort::BOOL,
            ("Int", []) => Sort::INT,
            ("Real", []) => Sort::REAL,
            ("RoundingMode", []) => Sort::ROUNDING_MODE,
            ("Float16", []) => float(5, 11)?,
            ("Float32", []) => float(8, 24)?,
            ("Float64", []) => float(11, 53)?,
            ("Float128", []) => float(15, 113)?,
            ("_", &[name, exponent, significand]) if name.text() == "FloatingPoint" => {
                float(index(exponent)?, index(significand)?)?
            }
            ("_", &[name, width]) if name.text() == "BitVec" => {
                self.terms.bv_sort(checked_width(index(width)?.into())?)
            }
            ("Array", &[from, to]) => {
                let sides = [self.template(from, parameters, depth + 1)?, self.template(to, parameters, depth + 1)?];
                return Ok(Template::Array(sides.into()));
            }
            _ => return Err(format!("unknown sort {}", expr.excerpt())),
        }))
    }

    fn instantiate(&mut self, template: &Template, args: &[Sort], depth: u32) -> Result<Sort, Failure> {
        if depth > 16 * MAX_SORT_DEPTH {
            return Err("a sort is nested too deeply".into());
        }
        match template {
            Template::Known(sort) => Ok(*sort),
            Template::Parameter(position) => Ok(args[*position]),
            Template::Array(sides) => {
                let (from, to) =
                    (self.instantiate(&sides[0], args, depth + 1)?, self.instantiate(&sides[1], args, depth + 1)?);
                Ok(self.terms.array_sort(from, to))
            }
            Template::Instance(family, inner) => {
                let inner = inner.iter().map(|arg| self.instantiate(arg, args, depth + 1)).collect::<Result<_, _>>()?;
                self.instance(*family, inner, depth + 1)
            }
        }
    }

    fn instance(&mut self, family: SortFamily, args: Vec<Sort>, depth: u32) -> Result<Sort, Failure> {
        let key = (family, args.clone());
        if let Some(&sort) = self.sorts.instances.get(&key) {
            return Ok(sort);
        }
        let Family { name, definition, .. } = &self.sorts.families[family.0];
        let definition = definition.clone();
        let name = args.iter().fold(name.clone(), |name, &arg| format!("{name}_{:.40}", self.terms.show_sort(arg)));
        let sort = match &definition {
            Definition::Alias(template) => self.instantiate(template, &args, depth)?,
            Definition::Uninterpreted => self.terms.uninterpreted_sort(&name),
            Definition::Datatype(_) => self.terms.datatype(&name),
        };
        self.sorts.instances.insert(key.clone(), sort);
        self.sorts.origins.entry(sort).or_insert(key.clone());
        if let Definition::Datatype(constructors) = definition {
            for (name, fields) in constructors.iter() {
                let fields =
                    fields.iter().map(|(name, field)| Ok((name.clone(), self.instantiate(field, &args, depth)?)));
                let fields =
                    fields.collect::<Result<_, Failure>>().inspect_err(|_| _ = self.sorts.instances.remove(&key))?;
                self.terms.add_constructor(sort, name, fields);
            }
        }
        Ok(sort)
    }

    fn declare_family(&mut self, name: Expr, arity: usize, definition: Definition) -> Result<SortFamily, Failure> {
        let family = SortFamily(self.sorts.families.len());
        self.sorts.families.push(Family { name: name.text().into(), arity, definition });
        self.declare(name, Meaning::Sort(family)).map(|()| family)
    }

    pub fn declare_sort(&mut self, name: Expr, arity: u32) -> Result<(), Failure> {
        self.declare_family(name, arity as usize, Definition::Uninterpreted).map(drop)
    }

    pub fn define_sort(&mut self, name: Expr, parameters: Expr, body: Expr) -> Result<(), Failure> {
        let parameters = parameters.items().map(symbol).collect::<Result<Vec<_>, _>>()?;
        let template = self.template(body, &parameters, 0)?;
        self.declare_family(name, parameters.len(), Definition::Alias(template)).map(drop)
    }

    /// Declares datatypes that may refer to each other, each given by its name and its list of constructors.
    pub fn declare_datatypes(&mut self, datatypes: &[(Expr, Expr)]) -> Result<(), Failure> {
        let mut declared = Vec::new();
        for &(name, body) in datatypes {
            let (parameters, constructors) = match parts(body, "") {
                Ok([par, parameters, constructors]) if par.text() == "par" => {
                    (parameters.items().map(symbol).collect::<Result<_, _>>()?, constructors)
                }
                _ => (Vec::new(), body),
            };
            declared.push((
                self.declare_family(name, parameters.len(), Definition::Uninterpreted)?,
                parameters,
                constructors,
            ));
        }
        for (family, parameters, constructors) in &declared {
            let declare = |(number, constructor)| self.declare_constructor(*family, number, constructor, parameters);
            self.sorts.families[family.0].definition =
                Definition::Datatype(constructors.items().enumerate().map(declare).collect::<Result<_, _>>()?);
        }
        for (family, parameters, _) in declared {
            let sample = self.instance(family, vec![Sort::BOOL; parameters.len()], 0)?;
            if Value::simplest(&self.terms, sample, &mut Vec::new()).is_none() {
                return Err(format!("the datatype {} has no finite value", self.sorts.families[family.0].name));
            }
        }
        Ok(())
    }

    fn declare_constructor(
        &mut self,
        family: SortFamily,
        number: usize,
        constructor: Expr,
        parameters: &[Word],
    ) -> Result<(String, Fields), Failure> {
        let mut items = constructor.items();
        let name = items.next().unwrap_or(constructor);
        self.declare(name, Meaning::Constructor(family, number))?;
        let declare = |(position, field)| {
            let [name, sort] = parts(field, "(field sort)")?;
            self.declare(name, Meaning::Field(family, number, position as u32))?;
            Ok((name.text().to_owned(), self.template(sort, parameters, 0)?))
        };
        Ok((name.text().to_owned(), items.enumerate().map(declare).collect::<Result<_, Failure>>()?))
    }

    /// A constructor of `family`, at the instance `sort`.
    pub fn constructor_at(&self, family: SortFamily, number: usize, sort: Sort) -> Result<Constructor, Failure> {
        let is_instance = self.sorts.origins.get(&sort).is_some_and(|origin| origin.0 == family);
        let constructor = self.terms.constructors(sort).get(number).filter(|_| is_instance);
        constructor.copied().ok_or_else(|| {
            format!("expected a {}, found a {}", self.sorts.families[family.0].name, self.terms.show_sort(sort))
        })
    }

    /// The instance of `family` that one of its constructors makes from `args`.
    pub fn infer_instance(&mut self, family: SortFamily, number: usize, args: &[Term]) -> Result<Sort, Failure> {
        let Family { name, arity, definition } = &self.sorts.families[family.0];
        let mut found = vec![None; *arity];
        if let Definition::Datatype(constructors) = definition {
            let fields = constructors[number].1.iter().zip(args);
            fields.for_each(|(field, &arg)| self.unify(&field.1, self.terms.sort(arg), &mut found));
        }
        let found =
            found.into_iter().collect::<Option<_>>().ok_or_else(|| format!("say which {name} is meant, with `as`"))?;
        self.instance(family, found, 0)
    }

    fn unify(&self, template: &Template, sort: Sort, found: &mut [Option<Sort>]) {
        match (template, self.terms.kind(sort), self.sorts.origins.get(&sort)) {
            (Template::Parameter(position), ..) => found[*position] = Some(sort),
            (Template::Array(sides), SortKind::Array(from, to), _) => {
                sides.iter().zip([from, to]).for_each(|(side, sort)| self.unify(side, sort, found))
            }
            (Template::Instance(_, inner), _, Some((_, args))) => {
                inner.iter().zip(args).for_each(|(part, &sort)| self.unify(part, sort, found))
            }
            _ => {}
        }
    }
}
