//! Nanoseconds since 1970 that are cast to `f64` and then subtracted.
//!
//! Such a count has 19 digits, so the cast drops three. A trace holds its numbers as `f64` too, and
//! cannot show that. So the same call is made soon after 1970, where the cast is exact, and today.

use ofp_core::engine::{self, Argument, Basis, Cause, Finding, Location, Subject};
use ofp_core::model::served::{End, TODAY};
use ofp_core::model::{FloatType, Kind, Node, Op, Trace, words};

use super::call::{Call, Slot, Value};
use super::reproducer::spots;
use super::{Confirmed, Kept, Reproducer, Runner};

/// How far apart the times are put: a latency of 50 microseconds.
const GAP: f64 = 50_001.0;
/// A shift that no cast feels. A result that follows it is no matter of differences alone.
const LATER: f64 = 1e12;

fn is_in_nanoseconds(slot: &Slot) -> bool {
    ["u64", "i64", "u128", "i128"].contains(&slot.ty)
        && words::is_a_time_in_nanoseconds(&slot.name, slot.value)
}

/// The first subtraction of one integer from another that is done in `f64`.
fn difference_of_casts(trace: &Trace) -> Option<&Node> {
    let is_an_integer = |&id: &u32| {
        let mut node = &trace.nodes[id as usize];
        while let (&[only], false) = (
            &node.operands[..],
            matches!(node.kind, Kind::Op(_) | Kind::Call { .. }),
        ) {
            node = &trace.nodes[only as usize];
        }
        matches!(node.kind, Kind::Input { integer: true, .. })
    };
    trace.nodes.iter().find(|it| {
        it.kind == Kind::Op(Op::Sub)
            && it.float == FloatType::F64
            && it.operands.iter().all(is_an_integer)
    })
}

impl Runner {
    /// A finding of the subject's that only today's times show.
    pub fn today(&self, subject: &Subject<'_>) -> Option<Confirmed> {
        let has_times = |it: &&Kept| {
            it.call
                .slots(&self.plan.drivers)
                .iter()
                .filter(|it| is_in_nanoseconds(it))
                .count()
                > 1
        };
        let calls = self
            .calls
            .iter()
            .filter(|it| it.traced.contains(&(subject.function as u32)));
        let found = calls
            .filter(has_times)
            .take(4)
            .filter_map(|base| self.dated(subject, base));
        // A time that runs forwards is the easier to believe.
        found.min_by_key(|it| it.finding.truth < 0.0)
    }

    fn dated(&self, subject: &Subject<'_>, base: &Kept) -> Option<Confirmed> {
        let mut callers = self.callers();
        let (caller, drivers) = (&mut callers[base.program], &*self.plan.drivers);
        let slots = base.call.slots(drivers);
        let times = Vec::from_iter(slots.iter().filter(|it| is_in_nanoseconds(it)));
        let rank = |slot: &Slot| times.iter().filter(|it| it.value < slot.value).count() as f64;
        let from = |start: f64| -> Call {
            let moved = |it: &Slot| {
                if is_in_nanoseconds(it) {
                    start + GAP * rank(it)
                } else {
                    it.value
                }
            };
            base.call.with(drivers, slots.iter().map(moved))
        };
        let (mut call, early) = (from(0.0), caller.run(&from(0.0)));
        let (trace, _) = early
            .traces
            .first()
            .filter(|_| early.end == End::Returned)?;
        let place = difference_of_casts(trace)?.place;
        (caller.ask(&from(LATER)).outputs == early.outputs).then_some(())?;
        call.visit(drivers, &mut |name, _, value| {
            if let (&Value::Number(since, ty), true) =
                (&*value, times.iter().any(|it| it.name == name))
            {
                *value = Value::Today(since, ty);
            }
        });
        let (outputs, truths) = (
            caller.ask(&call).outputs,
            engine::true_results(subject, trace)?,
        );
        let (float, output) = (
            FloatType::F64,
            trace.nodes[*trace.outputs.last()? as usize].place,
        );
        let mut pairs = spots(&outputs, float)
            .into_iter()
            .zip(spots(&early.outputs, float));
        pairs.find_map(|(spot, right)| {
            let result = truths.iter().find(|it| it.got == right.value)?;
            let result = engine::TrueResult {
                got: spot.value,
                forced: result.float.ulp(result.truth),
                ..*result
            };
            let argument = |it: &&Slot| Argument {
                name: it.name.clone(),
                value: TODAY as f64 + GAP * rank(it),
                condition: 0.0,
            };
            let finding = result.is_serious(true).then(|| Finding {
                cause: Cause::Cancellation,
                basis: Basis::Cast,
                arguments: times.iter().map(argument).collect(),
                ..Finding::of_a_run(
                    Location::of(trace, place),
                    Location::of(trace, output),
                    result,
                )
            })?;
            let reproducer = Reproducer::new(&self.plan, &call, spot, &finding, true)?;
            Some(Confirmed {
                finding,
                trace: None,
                reproducer,
                call: (base.program, call.clone()),
            })
        })
    }
}
