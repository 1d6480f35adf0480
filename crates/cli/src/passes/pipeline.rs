//! Splits a pass pipeline into single passes, each inside the adaptors that it had.

/// Passes that change nothing.
const INERT: [&str; 4] = ["verify", "require<", "invalidate<", "print"];

/// One pass.
#[derive(Debug, PartialEq, Eq)]
pub struct Step {
    /// Its name, without parameters.
    pub name: String,
    /// The pipeline that runs it alone.
    pub pipeline: String,
}

impl Step {
    /// Whether it sees one function at a time, and so can know nothing of a function's callers.
    pub fn is_local(&self) -> bool {
        self.pipeline.split('(').any(|adaptor| adaptor.split('<').next() == Some("function"))
    }
}

/// The steps of a pipeline, unless its brackets do not match.
pub fn steps(pipeline: &str) -> Option<Vec<Step>> {
    let (mut steps, mut adaptors, mut start, mut in_parameters) = (Vec::new(), Vec::<&str>::new(), 0, false);
    for (at, mark) in pipeline.char_indices().chain([(pipeline.len(), ',')]) {
        match mark {
            '<' | '>' => in_parameters = mark == '<',
            '(' | ')' | ',' if !in_parameters => {
                let word = pipeline[std::mem::replace(&mut start, at + 1)..at].trim();
                if mark == '(' {
                    adaptors.push(word);
                } else if !word.is_empty() && !INERT.iter().any(|inert| word.starts_with(inert)) {
                    let pipeline = adaptors.iter().rfold(word.to_owned(), |inner, outer| format!("{outer}({inner})"));
                    steps.push(Step { name: word.split('<').next()?.into(), pipeline });
                }
                if mark == ')' {
                    adaptors.pop()?;
                }
            }
            _ => {}
        }
    }
    (adaptors.is_empty() && !in_parameters).then_some(steps)
}

#[cfg(test)]
mod tests {
    use super::steps;

    #[test]
    fn each_pass_keeps_its_adaptors_and_parameters() {
        let found =
            steps("ipsccp,cgscc(devirt<4>(inline,function<a;b>(sroa<x>,loop(licm))),require<aa>),verify").unwrap();
        let pipelines: Vec<(&str, bool)> = found.iter().map(|step| (step.pipeline.as_str(), step.is_local())).collect();
        let expected = [
            ("ipsccp", false),
            ("cgscc(devirt<4>(inline))", false),
            ("cgscc(devirt<4>(function<a;b>(sroa<x>)))", true),
            ("cgscc(devirt<4>(function<a;b>(loop(licm))))", true),
        ];
        assert_eq!((pipelines, found[2].name.as_str()), (expected.to_vec(), "sroa"));
        assert_eq!([steps("function(sroa"), steps("sroa)"), steps("sroa<")], [None, None, None]);
    }
}
