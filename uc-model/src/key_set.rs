//! The keys of a family, stored as runs whose last index counts up by one. Most families have few runs.

use std::collections::HashMap;
use std::sync::Arc;

use crate::{AsKey, Key};

/// Codes for names start here, far from any number used as an index.
const FIRST_NAME_CODE: i64 = i64::MIN / 2;

/// The names along one index.
#[derive(Debug, Default)]
struct Axis {
    codes: HashMap<Arc<str>, i64>,
    names: HashMap<i64, Arc<str>>,
}

impl Axis {
    #[inline]
    fn intern(&mut self, key: Key<'_>) -> i64 {
        match key {
            Key::Number(number) => number,
            Key::Name(name) => match self.codes.get(name) {
                Some(&code) => code,
                None => self.insert(FIRST_NAME_CODE + self.codes.len() as i64, name),
            },
            Key::Id(id, _) if self.names.contains_key(&(id as i64)) => id as i64,
            Key::Id(id, name) => self.insert(id as i64, name),
        }
    }

    fn insert(&mut self, code: i64, name: &str) -> i64 {
        let name: Arc<str> = name.into();
        self.codes.insert(name.clone(), code);
        self.names.insert(code, name);
        code
    }

    fn code(&self, key: Key<'_>) -> Option<i64> {
        match key {
            Key::Number(number) => Some(number),
            Key::Id(id, _) if self.codes.is_empty() => Some(id as i64),
            Key::Name(name) | Key::Id(_, name) => self.codes.get(name).copied(),
        }
    }

    fn key(&self, code: i64) -> Key<'_> {
        match self.names.get(&code) {
            Some(name) if code >= 0 => Key::Id(code as usize, name),
            Some(name) => Key::Name(name),
            None => Key::Number(code),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct KeySet {
    axes: Vec<Axis>,
    /// The codes of each run's first member, run after run.
    run_codes: Vec<i64>,
    /// The position of each run's first member, then the number of members.
    run_starts: Vec<usize>,
    /// The runs in the order of their codes.
    sorted_runs: Vec<u32>,
}

impl KeySet {
    pub fn len(&self) -> usize {
        self.run_starts.last().copied().unwrap_or(0)
    }

    pub fn dimensions(&self) -> usize {
        self.axes.len()
    }

    fn run(&self, run: u32) -> (&[i64], std::ops::Range<usize>) {
        let (run, width) = (run as usize, self.axes.len());
        (&self.run_codes[run * width..(run + 1) * width], self.run_starts[run]..self.run_starts[run + 1])
    }

    pub fn position(&self, keys: &[Key<'_>]) -> Option<usize> {
        let mut codes = [0; 6];
        for ((code, axis), &key) in codes.iter_mut().zip(&self.axes).zip(keys) {
            *code = axis.code(key)?;
        }
        let codes = &codes[..self.axes.len()];
        let after = self.sorted_runs.partition_point(|&run| self.run(run).0 <= codes);
        self.position_in(self.sorted_runs[after.checked_sub(1)?], codes)
    }

    fn position_in(&self, run: u32, codes: &[i64]) -> Option<usize> {
        let (first, members) = self.run(run);
        let last = codes.len() - 1;
        let offset = usize::try_from(codes[last].checked_sub(first[last])?).ok()?;
        (first[..last] == codes[..last] && offset < members.len()).then(|| members.start + offset)
    }

    pub fn keys_at(&self, position: usize) -> impl Iterator<Item = Key<'_>> {
        let run = self.run_starts.partition_point(|&start| start <= position) - 1;
        let (first, members) = self.run(run as u32);
        let offset = move |axis: usize| if axis + 1 == first.len() { (position - members.start) as i64 } else { 0 };
        first.iter().zip(&self.axes).enumerate().map(move |(at, (code, axis))| axis.key(code + offset(at)))
    }

    /// `name[g1,3]`.
    pub fn label(&self, name: &str, position: usize) -> String {
        label(name, self.keys_at(position))
    }

    /// The position of a member whose key another member has too.
    pub fn repeated(&self) -> Option<usize> {
        self.sorted_runs.windows(2).find_map(|pair| self.position_in(pair[0], self.run(pair[1]).0))
    }

    /// The first code and the length along each axis, if the members fill a box in row-major order.
    pub fn as_box<const N: usize>(&self) -> Option<[(i64, usize); N]> {
        let runs = self.run_starts.len().checked_sub(1).filter(|&runs| runs > 0)? as u32;
        let ((first, first_members), (last, _)) = (self.run(0), self.run(runs - 1));
        let mut shape = [(0, 0); N];
        for axis in 0..N {
            let span = usize::try_from(last[axis].checked_sub(first[axis])?).ok()?;
            shape[axis] = (first[axis], if axis + 1 == N { first_members.len() } else { span + 1 });
        }
        let volume = shape.iter().try_fold(1_usize, |volume, &(_, length)| volume.checked_mul(length))?;
        let in_place = |run| {
            let (codes, members) = self.run(run);
            members.len() == first_members.len() && box_position(&shape, |axis| codes[axis]) == Some(members.start)
        };
        (volume == self.len() && (0..runs).all(in_place)).then_some(shape)
    }

    pub fn has_names(&self) -> bool {
        self.axes.iter().any(|axis| !axis.codes.is_empty())
    }
}

#[inline(always)]
pub(crate) fn box_position<const N: usize>(shape: &[(i64, usize); N], code: impl Fn(usize) -> i64) -> Option<usize> {
    let mut position = 0;
    for (axis, &(first, length)) in shape.iter().enumerate() {
        let offset = code(axis).wrapping_sub(first) as usize;
        if offset >= length {
            return None;
        }
        position = position * length + offset;
    }
    Some(position)
}

pub(crate) fn label<'a>(name: &str, keys: impl Iterator<Item = Key<'a>>) -> String {
    format!("{name}[{}]", keys.map(|key| key.to_string()).collect::<Vec<_>>().join(","))
}

/// Collects a family's keys while a macro's loops run.
pub struct KeyRecorder<const N: usize> {
    set: KeySet,
    /// The key that would continue the current run.
    next: [i64; N],
    outer_changed: bool,
    members: usize,
}

impl<const N: usize> KeyRecorder<N> {
    /// A recorder with no keys.
    #[allow(clippy::new_without_default)]
    pub fn new() -> Self {
        let set = KeySet { axes: (0..N).map(|_| Axis::default()).collect(), ..KeySet::default() };
        Self { set, next: [0; N], outer_changed: true, members: 0 }
    }

    /// Records an outer index.
    #[inline]
    pub fn set(&mut self, axis: usize, key: &impl AsKey) {
        let code = self.set.axes[axis].intern(key.key());
        self.outer_changed |= code != self.next[axis];
        self.next[axis] = code;
    }

    /// Records the innermost index, which completes a member.
    #[inline(always)]
    pub fn push(&mut self, key: &impl AsKey) {
        let code = match key.key() {
            Key::Number(number) => number,
            named => self.set.axes[N - 1].intern(named),
        };
        if self.outer_changed || code != self.next[N - 1] {
            self.start_run(code);
        }
        self.next[N - 1] = code.wrapping_add(1);
        self.members += 1;
    }

    fn start_run(&mut self, code: i64) {
        self.next[N - 1] = code;
        self.set.run_codes.extend(self.next);
        self.set.run_starts.push(self.members);
        self.outer_changed = false;
    }

    pub(crate) fn finish(self) -> Arc<KeySet> {
        let mut set = self.set;
        let mut runs: Vec<u32> = (0..set.run_starts.len() as u32).collect();
        set.run_starts.push(self.members);
        runs.sort_by_key(|&run| set.run(run).0);
        set.sorted_runs = runs;
        Arc::new(set)
    }
}
