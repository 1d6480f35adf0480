//! A notation for lemmas: nested S-expressions that build terms.

/// `formula!(terms, (implies (eq a zero) (ult r b)))`. A head is a method of [`Terms`](crate::Terms), `all` or
/// `any`, or an [`Op`](crate::Op) in brackets; a leaf is a variable or a block.
macro_rules! formula {
    ($terms:ident, (all $($arg:tt)*)) => { formula!($terms, ([And] $($arg)*)) };
    ($terms:ident, (any $($arg:tt)*)) => { formula!($terms, ([Or] $($arg)*)) };
    ($terms:ident, ([$($op:tt)*] $($arg:tt)*)) => {{
        let args = [$(formula!($terms, $arg)),*];
        $terms.make($crate::Op::$($op)*, &args)
    }};
    ($terms:ident, ($method:ident $a:tt)) => {{
        let a = formula!($terms, $a);
        $terms.$method(a)
    }};
    ($terms:ident, ($method:ident $a:tt $b:tt)) => {{
        let (a, b) = (formula!($terms, $a), formula!($terms, $b));
        $terms.$method(a, b)
    }};
    ($terms:ident, $leaf:expr) => { $leaf };
}
pub(crate) use formula;
