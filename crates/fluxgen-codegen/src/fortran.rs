//! Prints Fortran 2008: a module for each precision, with a derived type for each kernel.

mod batch;

use std::cell::Cell;

use crate::printing::{self, Batch, Body, Dialect, Identifiers, Page, Signature, Style, prose};
use crate::{Input, Kernel, Number, Op, Output, Routine, Step, Supplied};

const STYLE: Style = Style {
    indent: "  ",
    comment: "!",
    continuation: " &",
};

const USAGE: &str = "Each scheme is a derived type. Its components are the parameters, with the \
    values of the spec as defaults, and its pure procedures work on real(real64) arrays. The \
    second module, whose name ends in _f32, is the same for real(real32).\n\n\
    A subroutine that ends in _batch takes a column for each entry of an array, and is several \
    times faster. Compile it with -O3 -march=native.";

/// What lets a procedure be called on a GPU.
const DIRECTIVES: &str = "!$acc routine seq\n!$omp declare target";

/// The kinds of the two modules.
#[derive(Clone, Copy, PartialEq)]
enum Precision {
    Double,
    Single,
}

/// Fortran reserves no words, but a local would hide these names, which the procedures use.
const RESERVED: &str =
    "abs exp log log_mean_parts max merge min nan narrowed real64 self signum sqrt tiny wp";

/// The names or tests in one statement, which may have only 255 continuation lines.
const PER_STATEMENT: usize = 16;

pub(crate) fn print(kernels: &[Kernel]) -> String {
    let mut page = Page::new(STYLE);
    let (file, examples) = (prose::file(kernels), prose::examples_stand_in(kernels));
    page.comment(&format!(
        "\n{file}\n\n{USAGE} {}{examples}",
        printing::ZERO_SUMS
    ));
    module(&mut page, kernels, Precision::Double);
    page.blank();
    module(&mut page, kernels, Precision::Single);
    page.finish()
}

fn module(page: &mut Page, kernels: &[Kernel], precision: Precision) {
    let system = printing::system_stem(kernels);
    // A name has at most 63 characters.
    let (module, kinds, nan) = match precision {
        Precision::Double => (
            format!("{system}_fluxes"),
            "bits => int64, wp => real64",
            "9221120237041090560_bits",
        ),
        Precision::Single => (
            format!("{system:.52}_fluxes_f32"),
            "bits => int32, real64, wp => real32",
            "2143289344_bits",
        ),
    };
    let printers: Vec<Printer> = (kernels.iter().zip(printing::scheme_stems(kernels)))
        .map(|(kernel, stem)| Printer::new(kernel, &stem, precision))
        .collect();
    page.open(format!("module {module}"));
    page.line(format!("use, intrinsic :: iso_fortran_env, only: {kinds}"));
    page.verbatim("implicit none\nprivate");
    if printing::uses_guards(kernels) {
        page.blank();
        page.comment("From its bits: with ieee_arithmetic, a call may save the processor's flags.");
        page.line(format!(
            "real(wp), parameter :: nan = transfer({nan}, 1.0_wp)"
        ));
    }
    for printer in &printers {
        printer.derived_type(page);
    }
    page.blank();
    page.close("contains");
    page.indent();
    for printer in &printers {
        printer.procedures(page);
    }
    if let Some(printer) = printers.first() {
        printer.helpers(page, kernels);
    }
    let chooses = |batch: &Batch| batch::chooses(&batch.routine);
    if printers.iter().flat_map(|p| &p.batches).any(chooses) {
        batch::choose(page);
    }
    if printers.iter().any(|printer| printer.has_narrowed.get()) {
        page.blank();
        page.comment("A number that the compiler must not fold, since it might leave the range.");
        page.open("pure real(wp) function narrowed(a)");
        page.line("real(real64), intent(in) :: a");
        page.verbatim(&format!("{DIRECTIVES}\n\nnarrowed = real(a, wp)"));
        page.close("end function narrowed");
    }
    page.blank();
    page.close(format!("end module {module}"));
}

struct Printer<'a> {
    kernel: &'a Kernel,
    /// The derived type, which also begins the names of its procedures.
    name: String,
    parameters: Vec<String>,
    batches: [Batch; 4],
    precision: Precision,
    /// Whether anything printed so far calls `narrowed`.
    has_narrowed: Cell<bool>,
}

impl<'a> Printer<'a> {
    fn new(kernel: &'a Kernel, stem: &str, precision: Precision) -> Self {
        // Components and bindings share their names.
        let bindings = printing::function_names(kernel);
        let is_binding = |name: &str| bindings.contains(&name.to_lowercase().as_str());
        Self {
            kernel,
            name: format!("{stem}_{}d", kernel.dimension),
            parameters: Identifiers::case_insensitive().parameters(kernel, is_binding),
            batches: Batch::all(kernel),
            precision,
            has_narrowed: Cell::new(false),
        }
    }

    /// Begins a declaration. Only those in double precision are documented: the others repeat them.
    fn introduce(&self, page: &mut Page, documentation: &str) {
        page.blank();
        if self.precision == Precision::Double {
            page.comment(documentation);
        }
    }

    /// A constant, which in single precision is 0 or the largest number if it is out of range.
    fn literal(&self, number: &Number) -> String {
        let single = number.to_f64() as f32;
        match self.precision {
            Precision::Double => format!("{number}_wp"),
            Precision::Single if single.is_normal() => format!("{single:?}_wp"),
            Precision::Single if single == f32::INFINITY => "huge(1.0_wp)".to_owned(),
            Precision::Single if single == f32::NEG_INFINITY => "-huge(1.0_wp)".to_owned(),
            Precision::Single => "0.0_wp".to_owned(),
        }
    }

    /// A literal if that is safe. A compiler refuses the whole file for one `exp(100.0_real32)`.
    fn literal_if(&self, is_safe: bool, number: &Number) -> String {
        if is_safe || self.precision == Precision::Double || number.0.is_zero() {
            return self.literal(number);
        }
        self.has_narrowed.set(true);
        format!("narrowed({number}_real64)")
    }

    fn derived_type(&self, page: &mut Page) {
        let name = &self.name;
        self.introduce(page, &prose::kernel(self.kernel));
        page.open(format!("type, public :: {name}"));
        for (component, parameter) in self.parameters.iter().zip(&self.kernel.parameters) {
            let default = self.literal(&parameter.default);
            page.line(format!("real(wp) :: {component} = {default}"));
        }
        page.close("contains");
        page.indent();
        for binding in printing::function_names(self.kernel) {
            page.line(format!("procedure :: {binding} => {name}_{binding}"));
        }
        for Batch { name: batch, .. } in &self.batches {
            // A parameter keeps its name, which programs may use from before there were batches.
            let is_taken = self
                .parameters
                .iter()
                .any(|p| p.eq_ignore_ascii_case(batch));
            let suffix = if is_taken { "_" } else { "" };
            page.line(format!("procedure :: {batch}{suffix} => {name}_{batch}"));
        }
        page.close(format!("end type {name}"));
        for (size, value) in printing::sizes(self.kernel) {
            let size = size.to_lowercase();
            page.line(format!(
                "integer, parameter, public :: {name}_n_{size} = {value}"
            ));
        }
        for (property, holds) in printing::properties(self.kernel) {
            let property = property.to_lowercase();
            page.line(format!(
                "logical, parameter, public :: {name}_{property} = .{holds}."
            ));
        }
    }

    fn procedures(&self, page: &mut Page) {
        for signature in Signature::on_states(self.kernel) {
            let nodes = ["u_left", "u_right"].map(|u| format!("{}_node(self, {u})", self.name));
            let pair = format!("{}_pair_{}", self.name, signature.name);
            let arguments = format!("self, {}, normal", nodes.join(", "));
            self.procedure(page, &signature, |page| match signature.outputs {
                [result] => page.line(format!("{} = {pair}({arguments})", result.name)),
                results => page.line(format!("call {pair}({arguments}, {})", names(results))),
            });
        }
        let examples = self.kernel.supplied.iter();
        let examples = Vec::from_iter(examples.map(|own| printing::inlinable(&own.example)));
        for routine in self.kernel.routines.all().chain(&examples) {
            self.procedure(page, &Signature::of(routine), |page| {
                self.body(page, routine)
            });
        }
        for batch in &self.batches {
            self.batch(page, batch);
        }
        self.validity(page, &self.kernel.routines.parameters_are_valid);
        if let Some((count, len)) = self.kernel.routines.iteration() {
            let (name, state) = (
                &self.name,
                self.kernel.rows.len() + self.kernel.fields.len(),
            );
            page.blank();
            page.comment(printing::SOLVE_SUMMARY);
            page.verbatim(&format!(
                "pure function {name}_solve(self, u) result(out)
  class({name}), intent(in) :: self
  real(wp), intent(in) :: u({state})
  real(wp) :: out({count}), iterate({len})
  {directives}

  iterate = epsilon(1.0_wp)
  do while (iterate({len}) > 0)
    iterate = {name}_newton_step(self, u, iterate)
  end do
  out = iterate(:{count})
end function {name}_solve",
                directives = DIRECTIVES.replace('\n', "\n  ")
            ));
        }
    }

    /// A function if there is one result, else a subroutine.
    fn procedure(&self, page: &mut Page, signature: &Signature, body: impl Fn(&mut Page)) {
        let name = format!("{}_{}", self.name, signature.name);
        let inputs: Vec<&str> = signature.inputs.iter().map(|input| input.name).collect();
        let (inputs, outputs) = (inputs.join(", "), names(signature.outputs));
        let (kind, rest, intent) = match signature.outputs {
            [_] => ("function", format!(") result({outputs})"), ""),
            _ => ("subroutine", format!(", {outputs})"), ", intent(out)"),
        };
        self.introduce(page, signature.summary);
        page.open(format!("pure {kind} {name}(self, {inputs}{rest}"));
        page.line(format!("class({}), intent(in) :: self", self.name));
        let inputs = signature.inputs.iter();
        let inputs: Vec<String> = inputs.map(|i| subscripted(i.name, [i.len])).collect();
        page.line(format!("real(wp), intent(in) :: {}", inputs.join(", ")));
        let outputs = signature.outputs.iter();
        let outputs: Vec<_> = outputs
            .map(|o| subscripted(o.name, printing::extents(o)))
            .collect();
        page.line(format!("real(wp){intent} :: {}", outputs.join(", ")));
        page.verbatim(DIRECTIVES);
        body(page);
        page.close(format!("end {kind} {name}"));
    }

    fn validity(&self, page: &mut Page, routine: &Routine) {
        let (name, body) = (
            format!("{}_{}", self.name, routine.name),
            Body::new(self, routine),
        );
        self.introduce(page, routine.summary);
        page.open(format!("pure function {name}(self) result(positive)"));
        page.line(format!("class({}), intent(in) :: self", self.name));
        page.line("logical :: positive");
        page.verbatim(DIRECTIVES);
        self.steps(page, routine, &body);
        page.line("positive = .true.");
        for (term, sign) in printing::conditions(routine) {
            page.line(format!(
                "positive = positive .and. {} {sign} 0",
                body.term(term)
            ));
        }
        page.close(format!("end function {name}"));
    }

    fn steps(&self, page: &mut Page, routine: &Routine, body: &Body<Self>) {
        declare_locals(page, routine, body);
        for (solution, state) in printing::solutions(routine) {
            page.line(format!(
                "{} = {}_solve(self, {state})",
                solution.name, self.name
            ));
        }
        for name in printing::unread_arguments(routine, "self") {
            page.line(format!("associate (unused => {name}); end associate"));
        }
        for step in &routine.steps {
            let (names, terms) = (body.defined(step).join(", "), body.list(step.terms()));
            page.line(match step {
                Step::Let { .. } => format!("{names} = {terms}"),
                Step::LogMean { .. } => format!("call log_mean_parts({terms}, {names})"),
            });
        }
    }

    fn body(&self, page: &mut Page, routine: &Routine) {
        let body = Body::new(self, routine);
        self.steps(page, routine, &body);
        for output in &routine.outputs {
            if output.values.is_empty() {
                page.line(format!("{} = 0", output.name));
            }
            for (place, value) in printing::entries(output) {
                let entry = subscripted(output.name, place.into_iter().map(|index| index + 1));
                page.line(format!("{entry} = {}", body.term(value)));
            }
        }
        let guards = body.terms(&routine.guards);
        let tests: Vec<_> = guards
            .iter()
            .map(|g| format!("{g} >= tiny(1.0_wp)"))
            .collect();
        for tests in tests.chunks(PER_STATEMENT) {
            for Output { name, .. } in &routine.outputs {
                page.line(format!(
                    "if (.not. ({})) {name} = nan",
                    tests.join(" .and. ")
                ));
            }
        }
    }

    fn helpers(&self, page: &mut Page, kernels: &[Kernel]) {
        if printing::uses_log_mean(kernels) {
            page.blank();
            page.comment(printing::LOG_MEAN_SUMMARY);
            page.open("pure subroutine log_mean_parts(a, b, numerator, denominator)");
            page.line("real(wp), intent(in) :: a, b");
            page.line("real(wp), intent(out) :: numerator, denominator");
            page.line("real(wp) :: high, low, z");
            page.verbatim(DIRECTIVES);
            page.blank();
            page.line("high = merge(a, b, a > b)");
            page.line("low = merge(b, a, a > b)");
            page.open("if (high < 1.5_wp * low) then");
            page.line("z = ((high - low) / (high + low))**2");
            page.line("numerator = high + low");
            page.line(format!("denominator = {}", printing::log_mean_series(self)));
            page.close("else");
            page.indent();
            page.line("numerator = high - low");
            page.open("if (1e-30_wp * high < low) then");
            page.line("denominator = log(high / low)");
            page.close("else");
            page.indent();
            page.line("denominator = log(high) - log(low)");
            page.close("end if");
            page.close("end if");
            page.close("end subroutine log_mean_parts");
        }
        if printing::uses(kernels, Op::Sign) {
            page.blank();
            page.comment("-1, 0 or 1. The intrinsic sign has no 0.");
            page.open("pure real(wp) function signum(a)");
            page.line("real(wp), intent(in) :: a");
            page.verbatim(DIRECTIVES);
            page.blank();
            page.line("signum = merge(sign(1.0_wp, a), a, abs(a) > 0)");
            page.close("end function signum");
        }
    }
}

fn declare_locals<D: Dialect>(page: &mut Page, routine: &Routine, body: &Body<D>) {
    let locals: Vec<&str> = routine.steps.iter().flat_map(|s| body.defined(s)).collect();
    for names in locals.chunks(PER_STATEMENT) {
        page.line(format!("real(wp) :: {}", names.join(", ")));
    }
    for Input { name, len } in &routine.solutions {
        page.line(format!("real(wp) :: {name}({len})"));
    }
    page.blank();
}

fn names(outputs: &[Output]) -> String {
    let names: Vec<&str> = outputs.iter().map(|output| output.name).collect();
    names.join(", ")
}

/// The array with these indices, which come slowest first and so are reversed.
fn subscripted(name: &str, indices: impl IntoIterator<Item = usize>) -> String {
    let indices = indices.into_iter().map(|index| index.to_string());
    let list = indices.reduce(|slower, index| format!("{index}, {slower}"));
    list.map_or_else(|| name.to_owned(), |list| format!("{name}({list})"))
}

impl Dialect for Printer<'_> {
    const POWER: Option<&'static str> = Some("**");

    fn is_reserved(&self, name: &str) -> bool {
        printing::is_among(RESERVED, name) || name.starts_with(&self.name)
    }

    fn number(&self, number: &Number) -> String {
        self.literal_if((0.1..=10.0).contains(&number.to_f64()), number)
    }

    fn coefficient(&self, number: &Number) -> String {
        self.literal_if((number.to_f64() as f32).is_normal(), number)
    }

    fn parameter(&self, index: usize) -> String {
        format!("self%{}", self.parameters[index])
    }

    fn entry(&self, array: &str, index: usize) -> String {
        subscripted(array, [index + 1])
    }

    fn call(&self, op: Op, operands: &[String]) -> String {
        match (op, operands) {
            (Op::Select, [a, b, c]) => format!("merge({b}, {c}, {a} > 0)"),
            (Op::RoundOff, [a]) => format!("(epsilon(1.0_wp) * ({a}))"),
            (Op::Supplied(..), _) => {
                let caller = Supplied::caller(&self.kernel.supplied, op);
                format!("{}_{caller}(self, [{}])", self.name, operands.join(", "))
            }
            (Op::Sign, [a]) => format!("signum({a})"),
            _ => format!("{}({})", printing::function_name(op), operands.join(", ")),
        }
    }
}
