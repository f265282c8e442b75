//! Convex piecewise-linear functions of one variable, on an interval.

/// Intervals that miss each other by less than this still meet.
pub(crate) const TOUCH: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub end: f64,
    pub slope: f64,
}

/// With no pieces, it is defined at `start` alone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Convex {
    start: f64,
    value_at_start: f64,
    pieces: Vec<Piece>,
}

impl Convex {
    /// Becomes a single point, keeping its buffer.
    pub fn reset(&mut self, at: f64, value: f64) {
        (self.start, self.value_at_start) = (at, value);
        self.pieces.clear();
    }

    pub fn start(&self) -> f64 {
        self.start
    }

    pub fn end(&self) -> f64 {
        self.pieces.last().map_or(self.start, |piece| piece.end)
    }

    /// Goes on to `end`, if that is further.
    #[inline]
    pub fn extend(&mut self, end: f64, slope: f64) {
        match self.pieces.last_mut() {
            Some(last) if end <= last.end => {}
            Some(last) if last.slope == slope => last.end = end,
            None if end <= self.start => {}
            _ => self.pieces.push(Piece { end, slope }),
        }
    }

    /// The first point at which it is least, and its value there.
    pub fn minimum(&self) -> (f64, f64) {
        self.least_up_to(f64::INFINITY)
    }

    /// The [minimum](Self::minimum) over the points from `least` to `most`, if there are any.
    pub fn minimum_within(&self, least: f64, most: f64) -> Option<(f64, f64)> {
        let (least, most) = (least.max(self.start), most.min(self.end()));
        if least > most + TOUCH {
            return None;
        }
        let (at, value) = self.least_up_to(most.max(least));
        Some(if at < least { (least, self.seek(least).1) } else { (at, value) })
    }

    fn least_up_to(&self, limit: f64) -> (f64, f64) {
        let (mut at, mut value) = (self.start, self.value_at_start);
        for piece in self.pieces.iter().take_while(|piece| piece.slope < 0.0) {
            let end = lesser(piece.end, limit);
            (at, value) = (end, value + piece.slope * (end - at));
        }
        (at, value)
    }

    /// Adds the function that has this value at `knee`, and these slopes before and after it, which must not fall.
    pub fn add_kink(&mut self, knee: f64, value: f64, [before, after]: [f64; 2]) {
        self.value_at_start += value + (self.start - knee) * if self.start < knee { before } else { after };
        let whole = self.pieces.partition_point(|piece| piece.end <= knee);
        let reached = whole.checked_sub(1).map_or(self.start, |last| self.pieces[last].end);
        let split = self.pieces.get(whole).filter(|_| reached < knee).map(|piece| piece.slope + before);
        self.pieces[..whole].iter_mut().for_each(|piece| piece.slope += before);
        self.pieces[whole..].iter_mut().for_each(|piece| piece.slope += after);
        split.into_iter().for_each(|slope| self.pieces.insert(whole, Piece { end: knee, slope }));
    }

    pub fn add_slope(&mut self, slope: f64) {
        self.value_at_start += slope * self.start;
        self.pieces.iter_mut().for_each(|piece| piece.slope += slope);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.reset(other.start, other.value_at_start);
        self.pieces.extend_from_slice(&other.pieces);
    }

    /// Becomes `x ↦ min f(y) + g(x − y)`, where g is zero at `least` and goes on with this width and slope.
    pub fn convolve(&mut self, least: f64, width: f64, slope: f64) {
        self.start += least;
        let flatter = self.pieces.partition_point(|piece| piece.slope < slope);
        self.pieces[..flatter].iter_mut().for_each(|piece| piece.end += least);
        self.pieces[flatter..].iter_mut().for_each(|piece| piece.end += least + width);
        let reached = flatter.checked_sub(1).map_or(self.start, |last| self.pieces[last].end);
        if width > 0.0 {
            self.pieces.insert(flatter, Piece { end: reached + width, slope });
        }
    }

    /// Each piece's start, width and slope.
    pub fn pieces(&self) -> impl Iterator<Item = (f64, f64, f64)> {
        self.pieces.iter().scan(self.start, |at, piece| {
            let start = std::mem::replace(at, piece.end);
            Some((start, piece.end - start, piece.slope))
        })
    }

    /// Becomes `x ↦ min f(y) + other(x − y)`.
    pub fn convolve_with(&mut self, other: &Self) {
        self.convolve(other.start, 0.0, 0.0);
        self.add_constant(other.value_at_start);
        other.pieces().for_each(|(_, width, slope)| self.convolve(0.0, width, slope));
    }

    /// The first point from which it is at least this steep.
    pub fn where_slope_reaches(&self, slope: f64) -> f64 {
        self.pieces.iter().take_while(|piece| piece.slope < slope).last().map_or(self.start, |piece| piece.end)
    }

    pub fn add_constant(&mut self, constant: f64) {
        self.value_at_start += constant;
    }

    /// Becomes `x ↦ f(x / factor)`, for a positive factor.
    pub fn stretch(&mut self, factor: f64) {
        self.start *= factor;
        self.pieces
            .iter_mut()
            .for_each(|piece| *piece = Piece { end: piece.end * factor, slope: piece.slope / factor });
    }

    /// Becomes the sum of two functions where both are defined, from `least` to `most`. Returns whether there is such
    /// a point.
    pub fn set_to_sum(&mut self, first: &Self, second: &Self, (least, most): (f64, f64)) -> bool {
        let start = greater(greater(first.start, second.start), least);
        let end = lesser(lesser(first.end(), second.end()), most);
        if start > end + TOUCH {
            return false;
        }
        let (mut i, first_value) = first.seek(start);
        let (mut j, second_value) = second.seek(start);
        self.reset(start, first_value + second_value);
        while let (Some(a), Some(b)) = (first.pieces.get(i), second.pieces.get(j)) {
            let next = lesser(a.end, b.end);
            self.extend(lesser(next, end), a.slope + b.slope);
            if next >= end {
                break;
            }
            (i, j) = (i + usize::from(a.end <= b.end), j + usize::from(b.end <= a.end));
        }
        true
    }

    /// The most by which it lies above `other`, where that is defined; or anything above `enough`, once it is that far.
    pub fn excess_over(&self, other: &Self, enough: f64) -> f64 {
        if self.start > other.start || self.end() < other.end() {
            return f64::INFINITY;
        }
        let ((mut i, value), mut j) = (self.seek(other.start), 0);
        let (mut at, mut excess) = (other.start, value - other.value_at_start);
        let mut most = excess;
        while let (true, Some(a), Some(b)) = (most <= enough, self.pieces.get(i), other.pieces.get(j)) {
            let end = lesser(a.end, b.end);
            (at, excess) = (end, excess + (a.slope - b.slope) * (end - at));
            most = greater(excess, most);
            (i, j) = (i + usize::from(a.end <= b.end), j + usize::from(b.end <= a.end));
        }
        most
    }

    /// The position of the piece that goes on from `x`, and the value at `x`.
    #[inline]
    fn seek(&self, x: f64) -> (usize, f64) {
        let (mut at, mut value) = (self.start, self.value_at_start);
        for (position, piece) in self.pieces.iter().enumerate() {
            if piece.end > x {
                return (position, value + piece.slope * (x - at));
            }
            (at, value) = (piece.end, value + piece.slope * (piece.end - at));
        }
        (self.pieces.len(), value)
    }
}

/// Unlike `f64::min`, this compiles to one instruction.
#[inline]
pub(crate) fn lesser(first: f64, second: f64) -> f64 {
    if first < second { first } else { second }
}

#[inline]
pub(crate) fn greater(first: f64, second: f64) -> f64 {
    if first > second { first } else { second }
}
