//! Formulas as one graph, in which a named constant is shared and never copied.

use std::cell::Cell;
use std::collections::BTreeMap;

use crate::error::{Error, Result};

/// The most operations in a deck's formulas, each counted once for every key that uses it.
const MAX_OPERATIONS: usize = 500_000;

/// A node's place in its graph. Its operands come before it.
pub(crate) type Id = usize;

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Number(f64),
    /// 0, 1 and 2 are the coordinates. A reader gives the others their meaning.
    Variable(usize),
    Unary(fn(f64) -> f64, Id),
    Binary(fn(f64, f64) -> f64, [Id; 2]),
    /// The second if the first is not zero, and else the third.
    Select([Id; 3]),
    /// The argument, and then two or more knots as x, f(x). The end pieces go on for ever.
    Broken(Vec<Id>),
}

#[derive(Default)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    spent: Cell<usize>,
}

/// A function of position.
#[derive(Clone, Debug)]
pub(crate) struct Profile {
    /// The last is the result.
    nodes: Vec<Node>,
}

impl Node {
    fn operands(&self) -> &[Id] {
        match self {
            Self::Number(_) | Self::Variable(_) => &[],
            Self::Unary(_, id) => std::slice::from_ref(id),
            Self::Binary(_, ids) => ids,
            Self::Select(ids) => ids,
            Self::Broken(ids) => ids,
        }
    }

    fn renumbered(&self, new: impl Fn(Id) -> Id) -> Self {
        match self {
            Self::Number(_) | Self::Variable(_) => self.clone(),
            Self::Unary(f, id) => Self::Unary(*f, new(*id)),
            Self::Binary(f, ids) => Self::Binary(*f, ids.map(new)),
            Self::Select(ids) => Self::Select(ids.map(new)),
            Self::Broken(ids) => Self::Broken(ids.iter().copied().map(new).collect()),
        }
    }

    fn value(&self, point: [f64; 3], of: impl Fn(Id) -> f64) -> f64 {
        match *self {
            Self::Number(x) => x,
            Self::Variable(axis) => point.get(axis).copied().unwrap_or(f64::NAN),
            Self::Unary(f, a) => f(of(a)),
            Self::Binary(f, [a, b]) => f(of(a), of(b)),
            Self::Select([test, yes, no]) => of(if of(test) != 0.0 { yes } else { no }),
            Self::Broken(ref ids) => {
                let (x, knots) = (of(ids[0]), &ids[1..]);
                let last = knots.len() - 4;
                let first = (0..last).step_by(2).find(|&at| x <= of(knots[at + 2]));
                let [x0, f0, x1, f1] = [0, 1, 2, 3].map(|i| of(knots[first.unwrap_or(last) + i]));
                f0 + (f1 - f0) * (x - x0) / (x1 - x0)
            }
        }
    }

    fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(x) => Some(x),
            _ => None,
        }
    }
}

impl Graph {
    pub fn add(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn number(&mut self, x: f64) -> Id {
        self.add(Node::Number(x))
    }

    pub fn unary(&mut self, f: fn(f64) -> f64, a: Id) -> Id {
        self.add(Node::Unary(f, a))
    }

    pub fn binary(&mut self, f: fn(f64, f64) -> f64, a: Id, b: Id) -> Id {
        self.add(Node::Binary(f, [a, b]))
    }

    /// f(a, x) for a number x.
    pub fn with(&mut self, f: fn(f64, f64) -> f64, a: Id, x: f64) -> Id {
        let x = self.number(x);
        self.binary(f, a, x)
    }

    pub fn scaled(&mut self, a: Id, factor: f64) -> Id {
        self.with(|a, b| a * b, a, factor)
    }

    /// Counts work towards the limit.
    pub fn spend(&self, operations: usize) -> Result<()> {
        self.spent.set(self.spent.get() + operations);
        match self.spent.get() <= MAX_OPERATIONS {
            true => Ok(()),
            false => Err(Error::new(format!(
                "the deck's formulas pass the limit of {MAX_OPERATIONS} operations"
            ))),
        }
    }

    /// The formula at `root`, with a number or a coordinate in place of each variable, and all that
    /// is then constant worked out.
    pub fn bind(&self, root: Id, variable: impl Fn(usize) -> Node) -> Result<Profile> {
        let (mut places, mut pending) = (BTreeMap::new(), vec![root]);
        while let Some(id) = pending.pop() {
            if places.insert(id, 0).is_none() {
                let operands = self.nodes[id].operands();
                self.spend(operands.len().max(1))?;
                pending.extend(operands);
            }
        }
        (places.values_mut().zip(0..)).for_each(|(place, index)| *place = index);
        let mut nodes: Vec<Node> = Vec::new();
        for &id in places.keys() {
            let node = match &self.nodes[id] {
                Node::Variable(index) => variable(*index),
                node => node.renumbered(|id| places[&id]),
            };
            let number = |id: Id| nodes[id].number();
            let is_constant = !matches!(node, Node::Variable(_))
                && node.operands().iter().all(|&id| number(id).is_some());
            nodes.push(match is_constant {
                true => Node::Number(node.value([0.0; 3], |id| number(id).unwrap_or(f64::NAN))),
                false => node,
            });
        }
        let profile = Profile { nodes };
        Ok(profile.constant().map_or(profile, Profile::uniform))
    }
}

impl Profile {
    pub fn uniform(value: f64) -> Self {
        Self {
            nodes: vec![Node::Number(value)],
        }
    }

    pub fn constant(&self) -> Option<f64> {
        self.nodes.last()?.number()
    }

    pub fn times(&self, factor: f64) -> Self {
        let mut product = self.clone();
        product.combine(|a, b| a * b, &Self::uniform(factor));
        product
    }

    /// Makes it the greater of itself and `other`.
    pub fn raise_to(&mut self, other: &Self) {
        self.combine(f64::max, other);
    }

    fn combine(&mut self, f: fn(f64, f64) -> f64, other: &Self) {
        let own = self.nodes.len();
        (self.nodes).extend(
            other
                .nodes
                .iter()
                .map(|node| node.renumbered(|id| id + own)),
        );
        self.nodes
            .push(Node::Binary(f, [own - 1, self.nodes.len() - 1]));
    }

    /// `values` is scratch space, passed in so that sampling allocates nothing.
    pub fn at(&self, point: [f64; 3], values: &mut Vec<f64>) -> f64 {
        values.clear();
        for node in &self.nodes {
            values.push(node.value(point, |id| values[id]));
        }
        values[values.len() - 1]
    }

    /// The work of one evaluation.
    pub fn cost(&self) -> usize {
        self.nodes.len()
    }

    pub fn depends_on(&self, axis: usize) -> bool {
        (self.nodes.iter()).any(|node| matches!(node, Node::Variable(own) if *own == axis))
    }

    /// The numbers that meet a function of this coordinate, with either sign, and the sums of those
    /// that meet it in turn. Edges and peaks tend to lie at them.
    pub fn landmarks(&self, axis: usize) -> Vec<f64> {
        // For each node that varies along the axis: the last number that it met.
        let mut shifts: Vec<Option<f64>> = Vec::new();
        let mut marks = Vec::new();
        for node in &self.nodes {
            let mut shift = match node {
                Node::Variable(own) => (*own == axis).then_some(0.0),
                _ => node.operands().iter().find_map(|&id| shifts[id]),
            };
            if let Some(earlier) = shift {
                for x in node
                    .operands()
                    .iter()
                    .filter_map(|&id| self.nodes[id].number())
                {
                    marks.extend([x, -x, earlier + x, earlier - x]);
                    shift = Some(x);
                }
            }
            shifts.push(shift);
        }
        marks
    }
}
