//! Numbers and vectors, which may depend on the position.

use std::cell::RefCell;

use ncikit_deck::Result;
use ncikit_deck::formula::{Graph, Id, Node, Profile};

#[derive(Clone, Copy, PartialEq)]
pub enum Term {
    Known(f64),
    Varying(Id),
}

#[derive(Clone)]
pub enum Value {
    Real(Term),
    /// Of an integer type, whose quotients lose their fraction.
    Whole(Term),
    List(Vec<Value>),
}

impl Term {
    pub const ZERO: Self = Self::Known(0.0);
    pub const ONE: Self = Self::Known(1.0);

    pub fn known(self) -> Option<f64> {
        match self {
            Self::Known(x) => Some(x),
            Self::Varying(_) => None,
        }
    }
}

impl Value {
    pub fn real(x: f64) -> Self {
        Self::Real(Term::Known(x))
    }

    pub fn term(&self) -> Option<Term> {
        match *self {
            Self::Real(term) | Self::Whole(term) => Some(term),
            Self::List(_) => None,
        }
    }

    pub fn known(&self) -> Option<f64> {
        self.term()?.known()
    }

    /// A list's items, or else itself.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            scalar => std::slice::from_ref(scalar),
        }
    }

    /// The numbers that it holds.
    pub(super) fn size(&self) -> usize {
        match self {
            Self::List(items) => 1 + items.iter().map(Self::size).sum::<usize>(),
            _ => 1,
        }
    }

    pub(super) fn is_whole(&self) -> bool {
        match self {
            Self::List(items) => items.iter().all(Self::is_whole),
            scalar => matches!(scalar, Self::Whole(_)),
        }
    }

    /// `f` of each number in it.
    pub(super) fn each(&self, f: &dyn Fn(Term) -> Self) -> Self {
        match self {
            Self::List(items) => Self::List(items.iter().map(|item| item.each(f)).collect()),
            Self::Real(term) | Self::Whole(term) => f(*term),
        }
    }

    /// `f` of each pair of numbers. A scalar goes with every item of a list.
    pub(super) fn pairs(&self, other: &Self, f: &dyn Fn(Term, Term) -> Self) -> Self {
        match (self.term(), other.term()) {
            (Some(own), _) => other.each(&|other| f(own, other)),
            (_, Some(other)) => self.each(&|own| f(own, other)),
            _ => {
                let pairs = self.items().iter().zip(other.items());
                Self::List(pairs.map(|(own, other)| own.pairs(other, f)).collect())
            }
        }
    }
}

/// Arithmetic on terms. What is known is worked out, and the rest becomes a formula.
#[derive(Default)]
pub struct Algebra(RefCell<Graph>);

impl Algebra {
    fn node(&self, node: Node) -> Term {
        Term::Varying(self.0.borrow_mut().add(node))
    }

    fn id(&self, term: Term) -> Id {
        match term {
            Term::Known(x) => self.0.borrow_mut().number(x),
            Term::Varying(id) => id,
        }
    }

    /// x, y or z, in m.
    pub fn coordinate(&self, direction: usize) -> Term {
        self.node(Node::Variable(direction))
    }

    pub fn unary(&self, f: fn(f64) -> f64, a: Term) -> Term {
        match a {
            Term::Known(a) => Term::Known(f(a)),
            Term::Varying(a) => self.node(Node::Unary(f, a)),
        }
    }

    pub fn binary(&self, f: fn(f64, f64) -> f64, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::Known(a), Term::Known(b)) => Term::Known(f(a, b)),
            _ => self.node(Node::Binary(f, [self.id(a), self.id(b)])),
        }
    }

    pub fn sum(&self, a: Term, b: Term) -> Term {
        self.binary(|a, b| a + b, a, b)
    }

    pub fn scaled(&self, a: Term, factor: f64) -> Term {
        self.binary(|a, b| a * b, a, Term::Known(factor))
    }

    pub fn select(&self, test: Term, yes: Term, no: Term) -> Term {
        match test {
            Term::Known(0.0) => no,
            Term::Varying(test) if yes != no => {
                self.node(Node::Select([test, self.id(yes), self.id(no)]))
            }
            _ => yes,
        }
    }

    pub fn profile(&self, term: Term) -> Result<Profile> {
        match term {
            Term::Known(x) => Ok(Profile::uniform(x)),
            Term::Varying(id) => self.0.borrow().bind(id, Node::Variable),
        }
    }

    pub(super) fn spend(&self, operations: usize) -> Result<()> {
        self.0.borrow().spend(operations)
    }

    /// As a cast to an integer type, or to a real one.
    pub(super) fn cast(&self, value: &Value, is_whole: bool) -> Value {
        match (is_whole, value.is_whole()) {
            (true, true) => value.clone(),
            (true, false) => value.each(&|term| Value::Whole(self.unary(f64::trunc, term))),
            (false, _) => value.each(&Value::Real),
        }
    }

    /// `yes` where the test holds, and `no` elsewhere.
    pub(super) fn either(&self, test: Term, yes: &Value, no: &Value) -> Value {
        let is_whole = yes.is_whole() && no.is_whole();
        let kind = if is_whole { Value::Whole } else { Value::Real };
        yes.pairs(no, &|yes, no| kind(self.select(test, yes, no)))
    }
}
