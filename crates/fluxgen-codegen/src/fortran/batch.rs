//! The subroutines on columns. Each is one loop with no branch, and no call that is not inlined.

use super::{DIRECTIVES, Precision, Printer};
use crate::printing::{self, Batch, Body, Dialect, Page};
use crate::{Input, Number, Op, Routine, Step, Term};

/// What the logarithmic means of a loop work with, besides the integer `k`.
const MEAN_LOCALS: &str = "high low doublings m z z_sq scale";
/// The other names that a loop uses.
const RESERVED: &str = "at bits choose ior k refusal shiftl shiftr size state transfer";

/// Prints terms at the entry `at` of the columns.
struct Entry<'a> {
    scalar: &'a Printer<'a>,
    routine: &'a Routine,
}

impl Printer<'_> {
    pub(super) fn batch(&self, page: &mut Page, batch: &Batch) {
        let (routine, (before, within)) = (&batch.routine, batch.steps());
        let entry = Entry {
            scalar: self,
            routine,
        };
        let body = Body::new(&entry, routine);
        let name = format!("{}_{}", self.name, batch.name);
        let inputs: Vec<&str> = routine.inputs.iter().map(|input| input.name).collect();
        let outputs: Vec<&str> = routine.outputs.iter().map(|output| output.name).collect();
        let arrays = [&inputs[..], &outputs].concat();

        self.introduce(page, batch.summary);
        page.open(format!(
            "pure subroutine {name}(self, {})",
            arrays.join(", ")
        ));
        page.line(format!("class({}), intent(in) :: self", self.name));
        for (intent, names) in [("in", inputs), ("out", outputs)] {
            let names = names.join(", ");
            page.line(format!(
                "real(wp), dimension(:, :), contiguous, intent({intent}) :: {names}"
            ));
        }
        page.verbatim(DIRECTIVES);
        page.line("integer :: at");
        if routine.has_log_mean() {
            page.line("integer(bits) :: k");
            page.line(format!("real(wp) :: {}", MEAN_LOCALS.replace(' ', ", ")));
        }
        if !routine.guards.is_empty() {
            page.line("real(wp) :: refusal");
        }
        if !routine.solutions.is_empty() {
            // A section as an argument would be packed by a library that GPUs lack.
            page.line(format!("real(wp) :: state({})", routine.inputs[0].len));
        }
        super::declare_locals(page, routine, &body);
        if printing::unread_arguments(routine, "self").contains(&"self") {
            page.line("associate (unused => self); end associate");
        }
        self.loop_steps(page, before, &body);
        let sizes: Vec<String> = arrays.iter().map(|a| format!("size({a}, 1)")).collect();
        page.verbatim("!GCC$ ivdep");
        page.open(format!("do at = 1, min({})", sizes.join(", ")));
        for (Input { name, .. }, input) in printing::solutions(routine) {
            page.line(format!("state = {input}(at, :)"));
            page.line(format!("{name} = {}_solve(self, state)", self.name));
        }
        self.loop_steps(page, within, &body);
        store(page, routine, &body);
        page.close("end do");
        page.close(format!("end subroutine {name}"));
    }

    fn loop_steps(&self, page: &mut Page, steps: &[Step], body: &Body<Entry>) {
        for step in steps {
            let (names, terms) = (body.defined(step), body.terms(step.terms()));
            match step {
                Step::Let { .. } => page.line(format!("{} = {}", names[0], terms[0])),
                Step::LogMean { .. } => self.log_mean(page, &names, &terms),
            }
        }
    }

    /// Written out at each use, since a compiler does not vectorise a loop with a call.
    fn log_mean(&self, page: &mut Page, parts: &[&str], arguments: &[String]) {
        let shift = match self.precision {
            Precision::Double => f64::MANTISSA_DIGITS - 1,
            Precision::Single => f32::MANTISSA_DIGITS - 1,
        };
        let (a, b, half) = (&arguments[0], &arguments[1], shift - 1);
        let unit = format!("2.0_wp**{shift}");
        if self.precision == Precision::Double {
            page.comment(
                "As log_mean_parts, but m = low * 2**k is near high, and log(m/low) known.",
            );
        }
        let statements = [
            format!("high = choose({a} > {b}, {a}, {b})"),
            format!("low = choose({b} < {a}, {b}, {a})"),
            format!("k = shiftr(transfer(high, k) - transfer(low, k) + 2_bits**{half}, {shift})"),
            format!("doublings = transfer(ior(k, transfer({unit}, k)), m) - {unit}"),
            format!("m = transfer(transfer(low, k) + shiftl(k, {shift}), m)"),
            "scale = (high - m) / (high + m)".to_owned(),
            "z = scale * scale".to_owned(),
            "z_sq = z * z".to_owned(),
            "scale = choose(doublings > 0, scale, 1.0_wp)".to_owned(),
            format!("{} = choose(doublings > 0, high - low, high + m)", parts[0]),
            format!("{} = {}", parts[1], printing::log_mean_denominator(self)),
        ];
        statements.iter().for_each(|statement| page.line(statement));
    }
}

/// The results, from which NaN is subtracted unless all guards hold.
fn store(page: &mut Page, routine: &Routine, body: &Body<Entry>) {
    let mut otherwise = "0.0_wp";
    for guard in body.terms(&routine.guards) {
        page.line(format!(
            "refusal = choose({guard} >= tiny(1.0_wp), {otherwise}, nan)"
        ));
        otherwise = "refusal";
    }
    let refusal = if routine.guards.is_empty() {
        ""
    } else {
        " - refusal"
    };
    for output in &routine.outputs {
        if output.values.is_empty() {
            page.line(format!("{}(at, :) = 0", output.name));
        }
        for (column, value) in (1..).zip(body.terms(&output.values)) {
            page.line(format!("{}(at, {column}) = {value}{refusal}", output.name));
        }
    }
}

/// Whether the loop of a routine calls [`choose`].
pub(super) fn chooses(routine: &Routine) -> bool {
    routine.has_log_mean()
        || !routine.guards.is_empty()
        || routine.contains(|term| matches!(term, Term::Apply(Op::Select, _)))
}

/// The function that takes the place of `merge` in a loop.
pub(super) fn choose(page: &mut Page) {
    page.blank();
    page.comment("merge by bits, which a compiler cannot turn into a branch.");
    page.open("pure real(wp) function choose(test, a, b)");
    page.line("logical, value :: test");
    page.line("real(wp), value :: a, b");
    page.verbatim(DIRECTIVES);
    page.blank();
    page.line(
        "choose = transfer(merge_bits(transfer(a, 0_bits), transfer(b, 0_bits), \
         merge(-1_bits, 0_bits, test)), a)",
    );
    page.close("end function choose");
}

impl Dialect for Entry<'_> {
    const POWER: Option<&'static str> = Printer::POWER;

    fn is_reserved(&self, name: &str) -> bool {
        self.scalar.is_reserved(name)
            || printing::is_among(RESERVED, name)
            || printing::is_among(MEAN_LOCALS, name)
    }

    fn number(&self, number: &Number) -> String {
        self.scalar.number(number)
    }

    fn coefficient(&self, number: &Number) -> String {
        self.scalar.coefficient(number)
    }

    fn parameter(&self, index: usize) -> String {
        self.scalar.parameter(index)
    }

    fn entry(&self, array: &str, index: usize) -> String {
        match self.routine.inputs.iter().any(|input| input.name == array) {
            true => format!("{array}(at, {})", index + 1),
            false => self.scalar.entry(array, index),
        }
    }

    fn call(&self, op: Op, operands: &[String]) -> String {
        match (op, operands) {
            (Op::Select, [a, b, c]) => format!("choose({a} > 0, {b}, {c})"),
            _ => self.scalar.call(op, operands),
        }
    }
}
