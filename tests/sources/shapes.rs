//! `exp(x) - 1` with `x` held in every way. Each must still build with its patch, and be mended.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use ofp_runtime::ofp_guard;

#[ofp_guard]
pub fn unique_items(xs: &mut [f64]) {
    for x in xs.iter_mut() {
        *x = x.exp() - 1.0;
    }
}

#[ofp_guard]
pub fn unique_in_a_closure(xs: &mut [f64]) {
    xs.iter_mut().for_each(|x| *x = x.exp() - 1.0);
}

#[ofp_guard]
pub fn unique_argument(x: &mut f64) {
    let y = x.exp();
    *x = y - 1.0;
}

pub struct Lent<'a> {
    x: &'a mut f64,
}

#[ofp_guard]
pub fn unique_field(lent: &mut Lent<'_>) {
    let y = lent.x.exp();
    *lent.x = y - 1.0;
}

#[ofp_guard]
pub fn unique_elements(xs: &mut [&mut f64], i: usize) {
    let y = xs[i].exp();
    *xs[i] = y - 1.0;
}

#[ofp_guard]
pub fn unique_binding(x: &mut Option<f64>) {
    if let Some(x) = x {
        let y = x.exp();
        *x = y - 1.0;
    }
}

#[ofp_guard]
pub fn doubly_shared(xs: &[&f64]) -> f64 {
    xs.iter().map(|x| x.exp() - 1.0).sum()
}

#[repr(C, packed)]
pub struct Packed {
    tag: u8,
    x: f64,
}

#[ofp_guard]
pub fn packed(p: &Packed) -> f64 {
    p.x.exp() - 1.0
}

/// A method through a smart pointer cannot be traced, so this one is not analysed.
#[ofp_guard]
pub fn boxed(x: Box<f64>) -> (f64, Box<f64>) {
    (x.exp() - 1.0, x)
}

#[ofp_guard]
pub fn counted(x: Rc<f64>) -> (f64, Rc<f64>) {
    ((*x).exp() - 1.0, x)
}

#[ofp_guard]
pub fn in_a_cell(x: &Cell<f64>) {
    x.set(x.get().exp() - 1.0);
}

#[ofp_guard]
pub fn guarded_borrow(x: &RefCell<f64>) -> f64 {
    let mut x = x.borrow_mut();
    *x = f64::exp(*x) - 1.0;
    *x
}

#[ofp_guard]
pub fn in_a_map(map: &mut HashMap<&str, f64>) {
    let y = map["x"].exp() - 1.0;
    map.insert("x", y);
}

#[ofp_guard]
pub fn in_a_grid(grid: &mut [Vec<f64>]) {
    for i in 0..grid.len() {
        for j in 0..grid[i].len() {
            grid[i][j] = grid[i][j].exp() - 1.0;
        }
    }
}

#[ofp_guard]
pub fn shadowed(x: f64) -> f64 {
    let x = x.exp();
    let x = x - 1.0;
    x
}

#[ofp_guard]
pub fn taken(xs: &mut impl Iterator<Item = f64>) -> Option<f64> {
    Some(xs.next()?.exp() - 1.0)
}

#[ofp_guard]
pub fn in_a_guard(x: Option<f64>) -> f64 {
    match x {
        Some(ref x) if x.exp() - 1.0 > -2.0 => x.exp() - 1.0,
        _ => 0.0,
    }
}

#[ofp_guard]
pub fn moved_into_a_thread(x: f64) -> f64 {
    let y = x.exp() - 1.0;
    std::thread::spawn(move || y).join().unwrap()
}

#[ofp_guard]
pub fn narrowed(x: f32) -> f64 {
    f64::from(x).exp() - 1.0
}

pub struct Vector([f64; 2]);

impl Vector {
    #[ofp_guard]
    fn growth(&self) -> f64 {
        self.0[1].exp()
    }

    #[ofp_guard]
    pub fn element_of_a_callee(&self) -> f64 {
        self.growth() - 1.0
    }
}

#[ofp_guard]
pub fn through_then(x: f64) -> Option<f64> {
    let growth = (x < 700.0).then(|| x.exp())?;
    Some(growth - 1.0)
}

#[ofp_guard]
pub fn through_ok_or(x: f64) -> Result<f64, &'static str> {
    let growth = x.is_finite().then_some(x.exp()).ok_or("not finite")?;
    Ok(growth - 1.0)
}

/// Each function's name and result.
pub fn all(x: f64) -> Vec<(&'static str, f64)> {
    let after = |change: fn(&mut f64)| {
        let mut value = x;
        change(&mut value);
        value
    };
    let (cell, mut map) = (Cell::new(x), HashMap::from([("x", x)]));
    let (mut grid, mut option) = (vec![vec![x]], Some(x));
    in_a_cell(&cell);
    in_a_map(&mut map);
    in_a_grid(&mut grid);
    unique_binding(&mut option);
    vec![
        ("unique_items", after(|x| unique_items(std::slice::from_mut(x)))),
        ("unique_in_a_closure", after(|x| unique_in_a_closure(std::slice::from_mut(x)))),
        ("unique_argument", after(unique_argument)),
        ("unique_field", after(|x| unique_field(&mut Lent { x }))),
        ("unique_elements", after(|x| unique_elements(&mut [x], 0))),
        ("unique_binding", option.unwrap()),
        ("doubly_shared", doubly_shared(&[&x])),
        ("packed", packed(&Packed { tag: 0, x })),
        ("boxed", boxed(Box::new(x)).0),
        ("counted", counted(Rc::new(x)).0),
        ("in_a_cell", cell.get()),
        ("guarded_borrow", guarded_borrow(&RefCell::new(x))),
        ("in_a_map", map["x"]),
        ("in_a_grid", grid[0][0]),
        ("element_of_a_callee", Vector([0.0, x]).element_of_a_callee()),
        ("through_then", through_then(x).unwrap()),
        ("through_ok_or", through_ok_or(x).unwrap()),
        ("shadowed", shadowed(x)),
        ("taken", taken(&mut [x].into_iter()).unwrap()),
        ("in_a_guard", in_a_guard(Some(x))),
        ("moved_into_a_thread", moved_into_a_thread(x)),
        ("narrowed", narrowed(x as f32)),
    ]
}

/// The functions that are inaccurate near zero.
pub fn inaccurate() -> Vec<&'static str> {
    let x = 2f64.powi(-70);
    let wrong = all(x).into_iter().filter(|result| result.1 != x);
    wrong.map(|result| result.0).collect()
}

#[test]
fn record() {
    std::hint::black_box([-1.0, 1e-9, 1.0].map(all));
}

#[test]
fn traced() {
    assert_eq!(inaccurate(), ["boxed"]);
}
