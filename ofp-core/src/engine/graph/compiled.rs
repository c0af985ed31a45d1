//! Printed Rust, once compiled, computes the very bits that the graph does.

use std::fmt::Write;
use std::process::Command;

use fastrand::Rng;

use super::{Expr, Graph, Mode, Printer};
use crate::engine::eval::Batch;
use crate::model::{FloatType, Op};

/// Operators whose spelling has a precedence, and methods whose results every compiler agrees on.
const OPS: [Op; 12] = [
    Op::Add,
    Op::Sub,
    Op::Sub,
    Op::Mul,
    Op::Div,
    Op::Div,
    Op::Neg,
    Op::Abs,
    Op::Sqrt,
    Op::Max,
    Op::MulAdd,
    Op::Copysign,
];
const POINTS: [[f64; 2]; 3] = [[0.375, 1.75], [-3.0, 0.125], [1e10, -7.0]];

fn random<'g>(rng: &mut Rng, inputs: [Expr<'g>; 2], ops: &[Op], depth: u32) -> Expr<'g> {
    let x = inputs[rng.usize(..2)];
    let Some(depth) = depth.checked_sub(1) else {
        return x;
    };
    let op = ops[rng.usize(..ops.len())];
    let mut operands: Vec<_> = (0..op.arity())
        .map(|_| random(rng, inputs, ops, depth))
        .collect();
    if operands.len() > 1 && rng.u8(..3) == 0 {
        let k = rng.usize(..operands.len());
        let number = x.num([-2.0, 0.125, 3.0, 1e10][rng.usize(..4)]);
        operands[k] = match x.mode() {
            Mode::Plain => number,
            mode => number.lift(mode),
        };
    }
    x.graph.op(op, &operands)
}

#[test]
fn printed_rust_computes_what_the_graph_does() {
    let (mut rng, mut expected) = (Rng::with_seed(1), Vec::new());
    let mut program = format!(
        "#![allow(warnings)]\n#[path = {:?}] mod numbers;\nuse numbers::*;\nfn main() {{\n",
        concat!(env!("CARGO_MANIFEST_DIR"), "/src/numbers/mod.rs")
    );
    for k in 0..160 {
        let (graph, float) = (
            Graph::default(),
            [FloatType::F32, FloatType::F64][usize::from(k % 4 > 0)],
        );
        let inputs = [0, 1].map(|index| graph.var_in(float, index));
        let e = match k % 8 {
            4 => random(&mut rng, inputs.map(|x| x.cast(FloatType::F64)), &OPS, 3).cast(float),
            5 => random(&mut rng, inputs.map(|x| x.lift(Mode::Wide)), &OPS[..9], 3).lower(),
            6 => random(
                &mut rng,
                inputs.map(|x| x.lift(Mode::Precise)),
                &OPS[..9],
                3,
            )
            .lower(),
            _ => random(&mut rng, inputs, &OPS, 3),
        };
        let text = Printer::new(inputs.into_iter().zip(["x", "y"].map(String::from))).text(e);
        let (name, column) = (
            float.name(),
            Batch::new(POINTS.map(Vec::from).to_vec()).column(e),
        );
        writeln!(
            program,
            "for [x, y] in std::hint::black_box::<[[{name}; 2]; 3]>({POINTS:?}) {{ \
             let value: {name} = (|| Some({text}))().unwrap_or({name}::NAN); println!(\"{{:?}}\", f64::from(value)); }}"
        )
        .unwrap();
        expected.extend(
            column
                .values
                .iter()
                .map(|value| (format!("{value:?}"), text.clone())),
        );
    }
    let folder = tempfile::tempdir().unwrap();
    let [source, binary] = ["printed.rs", "printed"].map(|name| folder.path().join(name));
    std::fs::write(&source, program + "}").unwrap();
    let mut rustc = Command::new("rustc");
    let built = rustc
        .args(["--edition=2024", "-o"])
        .args([&binary, &source]);
    assert!(built.status().unwrap().success());
    let printed = String::from_utf8(Command::new(binary).output().unwrap().stdout).unwrap();
    assert_eq!(printed.lines().count(), expected.len());
    for (got, (value, text)) in printed.lines().zip(&expected) {
        assert_eq!(got, value, "{text}");
    }
}
