//! Convex piecewise-linear functions of one variable, on an interval.

/// Intervals that miss each other by less than this still meet.
const TOUCH: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub end: f64,
    pub slope: f64,
}

/// With no pieces, it is defined at `start` alone.
#[derive(Clone, Debug, Default)]
pub(super) struct Convex {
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

    /// The [minimum](Self::minimum) over the points up to `limit`, if there are any.
    pub fn minimum_up_to(&self, limit: f64) -> Option<(f64, f64)> {
        (self.start <= limit + TOUCH).then(|| self.least_up_to(limit.max(self.start)))
    }

    fn least_up_to(&self, limit: f64) -> (f64, f64) {
        let (mut at, mut value) = (self.start, self.value_at_start);
        for piece in self.pieces.iter().take_while(|piece| piece.slope < 0.0) {
            let end = piece.end.min(limit);
            (at, value) = (end, value + piece.slope * (end - at));
        }
        (at, value)
    }

    /// Adds `slope × min(x, knee) + constant`, which is convex for a slope that is not positive.
    pub fn add_hinge(&mut self, slope: f64, knee: f64, constant: f64) {
        self.value_at_start += slope * self.start.min(knee) + constant;
        let whole = self.pieces.partition_point(|piece| piece.end <= knee);
        self.pieces[..whole].iter_mut().for_each(|piece| piece.slope += slope);
        let reached = whole.checked_sub(1).map_or(self.start, |last| self.pieces[last].end);
        if whole < self.pieces.len() && reached < knee {
            self.pieces.insert(whole, Piece { end: knee, slope: self.pieces[whole].slope + slope });
        }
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

    /// Becomes the sum of two functions where both are defined. Returns whether there is such a point.
    pub fn set_to_sum(&mut self, first: &Self, second: &Self) -> bool {
        let (start, end) = (first.start.max(second.start), first.end().min(second.end()));
        if start > end + TOUCH {
            return false;
        }
        let ((mut i, first_value), (mut j, second_value)) = (first.seek(start), second.seek(start));
        self.reset(start, first_value + second_value);
        while let (Some(a), Some(b)) = (first.pieces.get(i), second.pieces.get(j)) {
            self.extend(a.end.min(b.end), a.slope + b.slope);
            (i, j) = (i + usize::from(a.end <= b.end), j + usize::from(b.end <= a.end));
        }
        true
    }

    /// Whether it is defined wherever `other` is, and is nowhere above it.
    pub fn dominates(&self, other: &Self) -> bool {
        if self.start > other.start || self.end() < other.end() {
            return false;
        }
        let ((mut i, value), mut j) = (self.seek(other.start), 0);
        let (mut at, mut lead) = (other.start, other.value_at_start - value);
        while let (true, Some(a), Some(b)) = (lead >= 0.0, self.pieces.get(i), other.pieces.get(j)) {
            let end = a.end.min(b.end);
            (at, lead) = (end, lead + (b.slope - a.slope) * (end - at));
            (i, j) = (i + usize::from(a.end <= b.end), j + usize::from(b.end <= a.end));
        }
        lead >= 0.0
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
