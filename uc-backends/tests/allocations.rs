//! Counts the allocations of building a model. It lives here because an allocator needs `unsafe`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use uc_model::{Model, constraint, expression, objective, variable};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call goes to the system allocator unchanged. The default `realloc` calls `alloc`, so it counts too.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocations_for(steps: usize) -> usize {
    let before = ALLOCATIONS.get();
    let mut model = Model::new();
    let units = ["coal", "gas", "oil"];
    let p = variable!(model, 0 <= p[g in units, t in 0..steps] <= t, start = 0);
    let u = variable!(model, u[g in units, t in 0..steps], Bin);
    constraint!(model, link[g in units, t in 1..steps], 2 * (p[g, t] - p[g, t - 1]) <= expression!(5 * u[g, t] + 1));
    constraint!(model, window[g in units, t in 0..steps], sum(u[g, i] + u[g, t] / 2 for i in t - 11..=t) <= 3);
    for t in 0..steps {
        constraint!(model, sum(p[g, t] for g in units) == t);
    }
    objective!(model, Min, sum(t * p[g, t] for g in units, t in 0..steps));
    assert_eq!(model.row_count(), 7 * steps - 3);
    ALLOCATIONS.get() - before
}

#[test]
fn nothing_is_allocated_per_term_or_per_row() {
    let (small, large) = (allocations_for(1_000), allocations_for(16_000));
    // The larger model has over a million more terms; its few dozen buffers each double four more times.
    assert!(small > 0 && large - small < 150, "{small} allocations grew to {large}");
}
