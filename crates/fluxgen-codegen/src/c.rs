//! Prints a header that is valid as C99 and as C++17, in `double` and in `float`, and for C++ also
//! over any scalar.

mod batch;
mod generic;
mod lanes;
mod reserved;
mod supplied;

use crate::printing::{self, Body, Dialect, Identifiers, Page, Signature, Style, prose};
use crate::{Input, Kernel, Number, Op, Routine, Shape, Step, Supplied};

const STYLE: Style = Style {
    indent: "    ",
    comment: "//",
    continuation: "",
};

const USAGE: &str = "Each scheme has a struct of parameters, which NAME_default() fills in, and \
    functions that take it first. Results go to the last arguments, which must not overlap the \
    others. Names with _f32 are the same in float. In C++ the functions also take NAME_of<Real>, \
    from NAME_default<Real>(), for a scalar such as a dual number.\n\n\
    A function that ends in _batch takes a column of `count` numbers for each entry of an array, \
    and is several times faster. Compile it with -O3 -march=native.\n\n\
    Under CUDA and HIP they are host and device functions. Define FLUXGEN_QUALIFIER before the \
    #include to declare them otherwise.";

const QUALIFIER: &str = "#ifndef FLUXGEN_QUALIFIER
#if defined(__CUDACC__) || defined(__HIPCC__)
#define FLUXGEN_QUALIFIER static inline __host__ __device__
#else
#define FLUXGEN_QUALIFIER static inline
#endif
#endif";

#[derive(PartialEq)]
struct Precision {
    real: &'static str,
    /// What the names of types and helpers end in.
    tag: &'static str,
    /// What literals and the functions of `<math.h>` end in.
    suffix: &'static str,
    least_normal: &'static str,
    epsilon: &'static str,
}

const DOUBLE: Precision = Precision {
    real: "double",
    tag: "",
    suffix: "",
    least_normal: "DBL_MIN",
    epsilon: "DBL_EPSILON",
};
const FLOAT: Precision = Precision {
    real: "float",
    tag: "_f32",
    suffix: "f",
    least_normal: "FLT_MIN",
    epsilon: "FLT_EPSILON",
};

/// The template parameter. Its limits are functions of the header's own.
const GENERIC: Precision = Precision {
    real: "Real",
    tag: "",
    suffix: "",
    least_normal: "least_normal<Real>()",
    epsilon: "epsilon<Real>()",
};

pub(crate) fn print(kernels: &[Kernel]) -> String {
    let system = printing::system_stem(kernels);
    let guard = format!("FLUXGEN_{}_H", system.to_uppercase());
    let mut page = Page::new(STYLE);
    page.comment(&format!("\n{}\n\n{USAGE}", prose::file(kernels)));
    page.verbatim(&format!(
        "\n#ifndef {guard}\n#define {guard}\n\n#include <float.h>\n#include <math.h>\n\
         #include <stddef.h>\n\n{QUALIFIER}\n\n{}",
        lanes::MACROS
    ));
    for precision in [&DOUBLE, &FLOAT, &GENERIC] {
        let mut printer = Printer {
            precision,
            system: &system,
            supplied: printing::supplied(kernels),
            name: String::new(),
            parameters: Vec::new(),
        };
        if printer.is_generic() {
            // A program may include the header inside `extern "C"`.
            page.verbatim("\n#ifdef __cplusplus\nextern \"C++\" {");
            generic::support(&mut page, &printer, kernels);
        } else {
            printer.helpers(&mut page, kernels);
            printer.lanes(&mut page, kernels);
        }
        printer.callbacks(&mut page);
        for (kernel, stem) in kernels.iter().zip(printing::scheme_stems(kernels)) {
            printer.name = format!("{system}_{stem}_{}d{}", kernel.dimension, precision.tag);
            printer.parameters =
                Identifiers::case_sensitive().parameters(kernel, |name| printer.is_reserved(name));
            printer.kernel(&mut page, kernel);
        }
    }
    page.verbatim(&format!(
        "\n}} // extern \"C++\"\n#endif // __cplusplus\n\n#endif // {guard}"
    ));
    page.finish()
}

struct Printer<'a> {
    precision: &'a Precision,
    system: &'a str,
    /// The arbitrary functions that any kernel calls.
    supplied: Vec<&'a Supplied>,
    /// The struct of the kernel being printed, which also begins the names of its functions.
    name: String,
    parameters: Vec<String>,
}

impl Printer<'_> {
    /// Helpers carry the spec's name, so that a program can include several headers.
    fn helper(&self, name: &str) -> String {
        match self.is_generic() {
            true => format!("{}_support::{name}<Real>", self.system),
            false => format!("{}_{name}{}", self.system, self.precision.tag),
        }
    }

    fn is_double(&self) -> bool {
        *self.precision == DOUBLE
    }

    fn is_generic(&self) -> bool {
        *self.precision == GENERIC
    }

    /// The type of the struct.
    fn kind(&self) -> String {
        let of = if self.is_generic() { "_of<Real>" } else { "" };
        format!("{}{of}", self.name)
    }

    /// One of the limits of [`Precision`].
    fn limit(&self, limit: &str) -> String {
        match self.is_generic() {
            true => format!("{}_support::{limit}", self.system),
            false => limit.to_owned(),
        }
    }

    /// 0, as what a scalar is compared with.
    fn zero(&self) -> &str {
        if self.is_generic() { "Real(0.0)" } else { "0" }
    }

    /// Begins a declaration. Only those in `double` are documented: the others repeat them.
    fn introduce(&self, page: &mut Page, documentation: &str) {
        page.blank();
        if self.is_double() {
            page.comment(documentation);
        } else if self.is_generic() {
            page.line("template <class Real>");
        }
    }

    fn helpers(&self, page: &mut Page, kernels: &[Kernel]) {
        let Precision {
            real, suffix: f, ..
        } = self.precision;
        if printing::uses_log_mean(kernels) {
            self.introduce(page, printing::LOG_MEAN_SUMMARY);
            page.line(format!(
                "FLUXGEN_QUALIFIER void {}({real} a, {real} b, {real} *numerator, \
                 {real} *denominator)",
                self.helper("log_mean_parts")
            ));
            page.open("{");
            page.line(format!("const {real} high = a > b ? a : b;"));
            page.line(format!("const {real} low = a > b ? b : a;"));
            page.open(format!("if (high < 1.5{f} * low) {{"));
            page.line(format!("const {real} f = (high - low) / (high + low);"));
            page.line(format!("const {real} z = f * f;"));
            page.line("*numerator = high + low;");
            let series = printing::log_mean_series(self);
            page.line(format!("*denominator = {series};"));
            page.close("} else {");
            page.indent();
            page.line("*numerator = high - low;");
            page.line(format!(
                "*denominator = 1e-30{f} * high < low ? log{f}(high / low) : log{f}(high) - log{f}(low);"
            ));
            page.close("}");
            page.close("}");
        }
        if printing::uses(kernels, Op::Sign) {
            self.introduce(page, "-1, 0 or 1.");
            let name = self.helper("sign");
            page.line(format!("FLUXGEN_QUALIFIER {real} {name}({real} a)"));
            page.open("{");
            page.line(format!("return a > 0 ? 1.0{f} : a < 0 ? -1.0{f} : a;"));
            page.close("}");
        }
    }

    fn kernel(&self, page: &mut Page, kernel: &Kernel) {
        self.structure(page, kernel);
        if self.is_double() {
            page.blank();
            let properties = printing::properties(kernel).map(|(name, holds)| (name, holds.into()));
            for (name, value) in printing::sizes(kernel).into_iter().chain(properties) {
                let prefix = self.name.to_uppercase();
                page.verbatim(&format!("#define {prefix}_{name} {value}"));
            }
        }
        self.defaults(page, kernel);
        self.callers(page, kernel);
        self.validity(page, &kernel.routines.parameters_are_valid);
        if let Some(step) = &kernel.routines.newton_step {
            self.routine(page, step);
            self.solve(page, kernel);
        }
        for routine in kernel.routines.of_scheme() {
            self.routine(page, routine);
        }
        for signature in Signature::on_states(kernel) {
            self.on_states(page, &signature, kernel.node_values.len());
        }
        for routine in kernel.routines.of_system() {
            self.routine(page, routine);
        }
        if !self.is_generic() {
            self.batches(page, kernel);
        }
    }

    fn solve(&self, page: &mut Page, kernel: &Kernel) {
        let Some((count, len)) = kernel.routines.iteration() else {
            return;
        };
        let (name, state) = (&self.name, kernel.rows.len() + kernel.fields.len());
        let (real, epsilon) = (self.precision.real, self.limit(self.precision.epsilon));
        let (kind, zero) = (self.kind(), self.zero());
        self.introduce(page, printing::SOLVE_SUMMARY);
        page.verbatim(&format!(
            "FLUXGEN_QUALIFIER void {name}_solve(
    const {kind} *scheme, const {real} u[{state}], {real} out[{count}])
{{
    {real} iterate[{len}], next[{len}];
    for (int i = 0; i < {len}; i++) iterate[i] = {epsilon};
    while (iterate[{last}] > {zero}) {{
        {name}_newton_step(scheme, u, iterate, next);
        for (int i = 0; i < {len}; i++) iterate[i] = next[i];
    }}
    for (int i = 0; i < {count}; i++) out[i] = iterate[i];
}}",
            last = len - 1
        ));
    }

    /// Opens a struct, and returns the line that closes it.
    fn open_struct(&self, page: &mut Page, name: &str) -> String {
        let (opening, closing) = match self.is_generic() {
            true => (format!("struct {name}_of {{"), "};".to_owned()),
            false => (format!("typedef struct {name} {{"), format!("}} {name};")),
        };
        page.open(opening);
        closing
    }

    fn structure(&self, page: &mut Page, kernel: &Kernel) {
        self.introduce(page, &prose::kernel(kernel));
        let closing = self.open_struct(page, &self.name);
        for parameter in &self.parameters {
            page.line(format!("{} {parameter};", self.precision.real));
        }
        match self.callbacks_type() {
            Some(kind) => page.line(format!("const {kind} *{};", supplied::MEMBER)),
            None if self.parameters.is_empty() => {
                page.line("char unused; // C has no empty structs.");
            }
            None => {}
        }
        page.close(closing);
    }

    fn defaults(&self, page: &mut Page, kernel: &Kernel) {
        let (name, kind) = (&self.name, self.kind());
        let values = kernel.parameters.iter().map(|p| self.number(&p.default));
        let values = values.chain(self.callbacks_type().map(|_| "0".to_owned()));
        let values = values.reduce(|list, value| format!("{list}, {value}"));
        let values = values.as_deref().unwrap_or("0");
        self.introduce(page, "The scheme with the parameters of the spec.");
        page.line(format!("FLUXGEN_QUALIFIER {kind} {name}_default(void)"));
        page.open("{");
        page.line(format!("const {kind} scheme = {{{values}}};"));
        page.line("return scheme;");
        page.close("}");
    }

    fn validity(&self, page: &mut Page, routine: &Routine) {
        let (name, body) = (&self.name, Body::new(self, routine));
        self.introduce(page, routine.summary);
        page.line(format!(
            "FLUXGEN_QUALIFIER int {name}_{}(const {} *scheme)",
            routine.name,
            self.kind()
        ));
        page.open("{");
        self.steps(page, routine, &body);
        for (term, sign) in printing::conditions(routine) {
            let (value, zero) = (body.term(term), self.zero());
            page.line(format!("if (!({value} {sign} {zero})) return 0;"));
        }
        page.line("return 1;");
        page.close("}");
    }

    fn open(&self, page: &mut Page, signature: &Signature) {
        let (name, real) = (&self.name, self.precision.real);
        let mut arguments = vec![format!("const {} *scheme", self.kind())];
        for input in &signature.inputs {
            arguments.push(format!("const {real} {}[{}]", input.name, input.len.max(1)));
        }
        let mut returned = "void";
        for output in signature.outputs {
            let extents = printing::extents(output).into_iter().map(|len| len.max(1));
            match output.shape {
                Shape::Scalar => returned = real,
                _ => arguments.push(format!("{real} {}{}", output.name, subscripts(extents))),
            }
        }
        self.introduce(page, signature.summary);
        page.open(format!(
            "FLUXGEN_QUALIFIER {returned} {name}_{}(",
            signature.name
        ));
        page.hanging(&format!("{})", arguments.join(", ")), 0);
        page.close("{");
        page.indent();
    }

    fn on_states(&self, page: &mut Page, signature: &Signature, node_len: usize) {
        let (name, real, len) = (&self.name, self.precision.real, node_len.max(1));
        let outputs: Vec<&str> = signature.outputs.iter().map(|output| output.name).collect();
        self.open(page, signature);
        page.line(format!("{real} left[{len}], right[{len}];"));
        page.line(format!("{name}_node(scheme, u_left, left);"));
        page.line(format!("{name}_node(scheme, u_right, right);"));
        page.line(format!(
            "{name}_pair_{}(scheme, left, right, normal, {});",
            signature.name,
            outputs.join(", ")
        ));
        page.close("}");
    }

    fn routine(&self, page: &mut Page, routine: &Routine) {
        let body = Body::new(self, routine);
        self.open(page, &Signature::of(routine));
        self.steps(page, routine, &body);
        self.results(page, routine, &body);
        page.close("}");
    }

    fn steps(&self, page: &mut Page, routine: &Routine, body: &Body<Self>) {
        let real = self.precision.real;
        for name in printing::unread_arguments(routine, "scheme") {
            page.line(format!("(void){name};"));
        }
        for (Input { name, len }, state) in printing::solutions(routine) {
            page.line(format!("{real} {name}[{len}];"));
            page.line(format!("{}_solve(scheme, {state}, {name});", self.name));
        }
        let mean = self.helper("log_mean_parts");
        declare(page, &routine.steps, body, real, &mean);
    }

    /// Selects NaN without a branch, so that a loop over nodes can be vectorised.
    fn results(&self, page: &mut Page, routine: &Routine, body: &Body<Self>) {
        let guards = body.terms(&routine.guards);
        if !guards.is_empty() {
            let least = self.limit(self.precision.least_normal);
            let test = |guard| format!("{guard} >= {least}");
            let tests: Vec<String> = guards.iter().map(test).collect();
            page.line(format!("const int admissible = {};", tests.join(" && ")));
        }
        for output in &routine.outputs {
            if output.values.is_empty() {
                page.line(format!("{}[0] = {};", output.name, self.zero()));
            }
            for (place, value) in printing::entries(output) {
                let mut value = body.term(value);
                if !guards.is_empty() {
                    value = match self.is_generic() {
                        true => format!("admissible ? Real({value}) : Real(double(NAN))"),
                        false => format!("admissible ? {value} : ({})NAN", self.precision.real),
                    };
                }
                page.line(match output.shape {
                    Shape::Scalar => format!("return {value};"),
                    _ => format!("{}{} = {value};", output.name, subscripts(place)),
                });
            }
        }
    }
}

/// Writes steps as locals of type `kind`. The function `mean` gives the parts of a logarithmic mean.
fn declare<D: Dialect>(page: &mut Page, steps: &[Step], body: &Body<D>, kind: &str, mean: &str) {
    for step in steps {
        let (names, terms) = (body.defined(step), body.list(step.terms()));
        if let Step::LogMean { .. } = step {
            page.line(format!("{kind} {};", names.join(", ")));
            page.line(format!("{mean}({terms}, &{});", names.join(", &")));
        } else {
            page.line(format!("const {kind} {} = {terms};", names[0]));
        }
    }
}

fn subscripts(indices: impl IntoIterator<Item = usize>) -> String {
    indices.into_iter().map(|i| format!("[{i}]")).collect()
}

impl Dialect for Printer<'_> {
    fn is_reserved(&self, name: &str) -> bool {
        let helper = name
            .strip_prefix(self.system)
            .map(|n| n.replace(FLOAT.tag, ""));
        reserved::is_taken(name)
            || (!self.supplied.is_empty() && name == supplied::MEMBER)
            || (self.is_generic() && name == GENERIC.real)
            || matches!(helper.as_deref(), Some("_sign" | "_log_mean_parts"))
    }

    fn number(&self, number: &Number) -> String {
        let single = number.to_f64() as f32;
        if self.is_generic() {
            format!("Real({number})")
        } else if self.is_double() {
            number.to_string()
        } else if single.is_normal() || number.0.is_zero() {
            format!("{single:?}f")
        } else {
            // As a literal it would be an error to be out of range.
            format!("(float){number}")
        }
    }

    fn parameter(&self, index: usize) -> String {
        format!("scheme->{}", self.parameters[index])
    }

    fn entry(&self, array: &str, index: usize) -> String {
        format!("{array}[{index}]")
    }

    fn call(&self, op: Op, operands: &[String]) -> String {
        let suffix = self.precision.suffix;
        let function = match (op, operands) {
            (Op::RoundOff, [a]) => {
                return format!("({} * ({a}))", self.limit(self.precision.epsilon));
            }
            (Op::Supplied(..), _) => {
                let caller = Supplied::caller(self.supplied.iter().copied(), op);
                let kind = if self.is_generic() { "<Real>" } else { "" };
                let operands = operands.join(", ");
                return format!("{}_{caller}{kind}(scheme, {operands})", self.name);
            }
            _ if self.is_generic() => generic::function(self, op),
            (Op::Select, [a, b, c]) => return format!("({a} > 0 ? {b} : {c})"),
            (Op::Sign, _) => self.helper("sign"),
            (Op::Abs | Op::Min | Op::Max, _) => format!("f{}{suffix}", printing::function_name(op)),
            _ => format!("{}{suffix}", printing::function_name(op)),
        };
        format!("{function}({})", operands.join(", "))
    }
}
