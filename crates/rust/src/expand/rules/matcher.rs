//! Matches a macro's input against one rule. As in rustc, all ways through the rule advance together, a token at a
//! time, and a fragment is parsed only when it is the one way left.

use std::rc::Rc;

use proc_macro2::{Delimiter, TokenStream};
use rustc_hash::FxHashMap;

use super::fragment::Fragment;
use super::tokens::{Kleene, Token, repetition_suffix, tokenize};

/// More live ways through a rule than this mean that it repeats something empty.
const MAX_THREADS: usize = 4096;

/// What a variable matched: once, or once for each turn of the repetitions around it.
#[derive(Clone, Debug)]
pub enum Binding {
    One(TokenStream),
    Many(Vec<Binding>),
}

pub type Bindings = FxHashMap<String, Binding>;

pub enum Outcome {
    Matched(Bindings),
    /// The next rule gets its turn.
    Mismatch,
    /// rustc would stop here, so no later rule may be tried.
    Failed,
}

#[derive(Debug)]
enum Step {
    Token(String),
    Open(Delimiter),
    Close,
    Variable {
        name: String,
        fragment: Fragment,
        depth: usize,
    },
    /// The start of a repetition that ends just before step `after`.
    Repeat {
        after: usize,
        optional: bool,
        depth: usize,
    },
    /// Goes on at either step.
    Fork(usize, usize),
    Jump(usize),
}

/// The left side of a rule, flattened.
#[derive(Debug)]
pub struct Matcher {
    steps: Vec<Step>,
}

/// One way through the rule: its next step, and the last entry of its history.
#[derive(Clone, Copy)]
struct Thread {
    step: usize,
    history: Option<usize>,
}

/// A repetition was entered or a variable matched.
struct Event {
    step: usize,
    captured: Option<TokenStream>,
    previous: Option<usize>,
}

impl Matcher {
    pub fn new(pattern: TokenStream, edition: u16) -> Option<Matcher> {
        let mut matcher = Matcher { steps: Vec::new() };
        matcher.compile(pattern, 0, edition)?;
        matcher.steps.push(Step::Close);
        Some(matcher)
    }

    fn compile(&mut self, pattern: TokenStream, depth: usize, edition: u16) -> Option<()> {
        let tokens = tokenize(pattern);
        let mut rest = &tokens[..];
        while let Some((token, after)) = rest.split_first() {
            rest = after;
            match (token.text.as_str(), after) {
                ("$", [name, colon, kind, after @ ..]) if name.is_ident() && colon.text == ":" => {
                    let fragment = Fragment::named(&kind.text, edition)?;
                    self.steps.push(Step::Variable { name: name.text.clone(), fragment, depth });
                    rest = after;
                }
                ("$", [body, after @ ..]) => {
                    let (separator, kleene, after) = repetition_suffix(after)?;
                    self.compile_repetition(body.group()?.1, separator, kleene, depth, edition)?;
                    rest = after;
                }
                _ => match token.group() {
                    Some((delimiter, inner)) => {
                        self.steps.push(Step::Open(delimiter));
                        self.compile(inner, depth, edition)?;
                        self.steps.push(Step::Close);
                    }
                    None => self.steps.push(Step::Token(token.text.clone())),
                },
            }
        }
        Some(())
    }

    fn compile_repetition(
        &mut self,
        body: TokenStream,
        separator: Option<Token>,
        kleene: Kleene,
        depth: usize,
        edition: u16,
    ) -> Option<()> {
        let start = self.steps.len();
        self.steps.push(Step::Close);
        self.compile(body, depth + 1, edition)?;
        if kleene != Kleene::AtMostOne {
            let again = self.steps.len() + 1;
            self.steps.push(Step::Fork(again, again + usize::from(separator.is_some()) + 1));
            self.steps.extend(separator.map(|separator| Step::Token(separator.text)));
            self.steps.push(Step::Jump(start + 1));
        }
        self.steps[start] = Step::Repeat { after: self.steps.len(), optional: kleene != Kleene::AtLeastOne, depth };
        Some(())
    }

    pub fn run(&self, input: &Rc<[Token]>) -> Outcome {
        let mut events = Vec::new();
        let mut threads = vec![Thread { step: 0, history: None }];
        let mut open = vec![(Rc::clone(input), 0)];
        while let Some((tokens, position)) = open.last_mut() {
            let rest = &tokens[*position..];
            let Some(ready) = self.settle(threads, &mut events) else { return Outcome::Failed };
            let (parsing, stepping): (Vec<_>, Vec<_>) = ready
                .into_iter()
                .filter(|thread| self.steps[thread.step].admits(rest.first()))
                .partition(|thread| matches!(self.steps[thread.step], Step::Variable { .. }));
            threads = stepping;
            match parsing[..] {
                [] if threads.is_empty() => return Outcome::Mismatch,
                [] => match rest.first().map(Token::group) {
                    None => drop(open.pop()),
                    Some(group) => {
                        *position += 1;
                        open.extend(group.map(|(_, inner)| (tokenize(inner).into(), 0)));
                    }
                },
                [Thread { step, history }] if threads.is_empty() => {
                    let Step::Variable { fragment, .. } = self.steps[step] else { return Outcome::Failed };
                    let Some(length) = fragment.length(rest) else { return Outcome::Failed };
                    events.push(Event { step, captured: Some(fragment.capture(&rest[..length])), previous: history });
                    threads.push(Thread { step, history: Some(events.len() - 1) });
                    *position += length;
                }
                _ => return Outcome::Failed,
            }
            if events.len() > MAX_THREADS * MAX_THREADS {
                return Outcome::Failed;
            }
            threads.iter_mut().for_each(|thread| thread.step += 1);
        }
        match threads[..] {
            [only] => Outcome::Matched(self.bindings(&events, only.history)),
            _ => Outcome::Failed,
        }
    }

    /// Follows every step that takes no input.
    fn settle(&self, mut pending: Vec<Thread>, events: &mut Vec<Event>) -> Option<Vec<Thread>> {
        let mut ready = Vec::new();
        for _ in 0..MAX_THREADS {
            let Some(Thread { step, history }) = pending.pop() else { return Some(ready) };
            match self.steps[step] {
                Step::Repeat { after, optional, .. } => {
                    events.push(Event { step, captured: None, previous: history });
                    let history = Some(events.len() - 1);
                    pending.push(Thread { step: step + 1, history });
                    pending.extend(optional.then_some(Thread { step: after, history }));
                }
                Step::Fork(first, second) => pending.extend([first, second].map(|step| Thread { step, history })),
                Step::Jump(step) => pending.push(Thread { step, history }),
                _ => ready.push(Thread { step, history }),
            }
        }
        None
    }

    fn bindings(&self, events: &[Event], last: Option<usize>) -> Bindings {
        let history: Vec<usize> = std::iter::successors(last, |&event| events[event].previous).collect();
        let mut bindings = Bindings::default();
        for event in history.into_iter().rev().map(|event| &events[event]) {
            match (&self.steps[event.step], &event.captured) {
                (Step::Variable { name, depth, .. }, Some(tokens)) => {
                    insert(&mut bindings, name, *depth, Binding::One(tokens.clone()));
                }
                (Step::Repeat { after, depth, .. }, _) => {
                    for step in &self.steps[event.step..*after] {
                        if let Step::Variable { name, .. } = step {
                            insert(&mut bindings, name, *depth, Binding::Many(Vec::new()));
                        }
                    }
                }
                _ => {}
            }
        }
        bindings
    }
}

impl Step {
    /// Whether this step can take `token`, which is `None` at a closing bracket.
    fn admits(&self, token: Option<&Token>) -> bool {
        match (self, token) {
            (Step::Close, None) => true,
            (Step::Token(text), Some(token)) => *text == token.text,
            (Step::Open(expected), Some(token)) => token.group().is_some_and(|(found, _)| found == *expected),
            (Step::Variable { fragment, .. }, Some(token)) => fragment.may_start_with(token),
            _ => false,
        }
    }
}

/// Adds `value` to the latest list that lies `depth` repetitions deep.
fn insert(bindings: &mut Bindings, name: &str, depth: usize, value: Binding) {
    if depth == 0 {
        bindings.insert(name.to_owned(), value);
        return;
    }
    let mut slot = bindings.get_mut(name);
    for _ in 1..depth {
        slot = match slot {
            Some(Binding::Many(turns)) => turns.last_mut(),
            _ => None,
        };
    }
    if let Some(Binding::Many(turns)) = slot {
        turns.push(value);
    }
}
