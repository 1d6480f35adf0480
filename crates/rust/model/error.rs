//! The `Error` trait, and boxing errors. What the errors of std say is opaque.

#[at(error::Error)]
#[unmodelled(source description cause)]
pub trait Error: Debug + Display {}

#[each(Failure in ParseIntError | ParseFloatError | TryFromIntError | TryFromSliceError | CharTryFromError)]
#[each(Failure in TryFromCharError | Utf8Error | FromUtf8Error | FormatError | ParseBoolError | Infallible)]
impl Error for Failure {}

impl<E: Error> From<E> for Box<dyn Error> {
    fn from(error: E) -> Box<dyn Error> {
        Box::new(error)
    }
}

#[each(Text in &str | String)]
impl From<Text> for Box<dyn Error> {
    fn from(message: Text) -> Box<dyn Error> {
        opaque()
    }
}

#[each(Failure in ParseIntError | ParseFloatError | TryFromIntError | TryFromSliceError | CharTryFromError)]
#[each(Failure in TryFromCharError | Utf8Error | FromUtf8Error | FormatError | ParseBoolError)]
impl Display for Failure {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        output.pad(error_message(self))
    }
}

#[pure]
fn error_message<E>(error: &E) -> &'static str {
    opaque()
}
