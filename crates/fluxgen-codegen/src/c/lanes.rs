//! The vectors that the batches compute with, and how a term is spelled in them.
//!
//! They are the vector types of GCC and Clang, which need no flag to be vectorised. Elsewhere a
//! vector has one lane. In the templates, `@name` is a helper of the spec and the precision.

use fluxgen_spec::Elementary;

use super::Printer;
use crate::printing::{self, Dialect, Page};
use crate::{Kernel, Number, Op, Supplied};

/// What all headers of a program share.
pub(super) const MACROS: &str = "#ifndef FLUXGEN_VECTOR_BYTES
#if defined(FLUXGEN_NO_VECTORS) || defined(__CUDACC__) || defined(__HIPCC__)
#define FLUXGEN_VECTOR_BYTES 0
#elif !defined(__GNUC__) || defined(__INTEL_COMPILER) || defined(__NVCOMPILER)
#define FLUXGEN_VECTOR_BYTES 0
#elif defined(__AVX512F__)
#define FLUXGEN_VECTOR_BYTES 64
#elif defined(__AVX__)
#define FLUXGEN_VECTOR_BYTES 32
#elif defined(__SSE2__) || defined(__aarch64__)
#define FLUXGEN_VECTOR_BYTES 16
#else
#define FLUXGEN_VECTOR_BYTES 0
#endif
#if FLUXGEN_VECTOR_BYTES
#define FLUXGEN_INLINE static inline __attribute__((always_inline))
#else
#define FLUXGEN_INLINE FLUXGEN_QUALIFIER
#endif
#define FLUXGEN_STRETCH 8
#endif";

const SUMMARY: &str = "The batches compute with vectors, or with single numbers where the compiler \
    has none or FLUXGEN_NO_VECTORS is defined.";

/// The operations that are a choice between vectors: the arguments and the result of each.
const CHOICES: [(Op, &str, &str); 4] = [
    (Op::Abs, "a", "@choose(a > 0, a, 0 - a)"),
    (
        Op::Sign,
        "a",
        "@choose(a > 0, @splat(1), @choose(a < 0, @splat(-1), a))",
    ),
    (
        Op::Max,
        "a b",
        "@choose(a >= b, a, @choose(b > a, b, a + b))",
    ),
    (
        Op::Min,
        "a b",
        "@choose(a <= b, a, @choose(b < a, b, a + b))",
    ),
];

/// The names that the functions of a batch use for their own ends.
const RESERVED: &str =
    "at context count first given half link links room sign size_t spare to_left to_right";

/// Prints terms whose values are vectors.
pub(super) struct Lanes<'a> {
    pub(super) scalar: &'a Printer<'a>,
    /// Whether the arguments are columns, to be read from the entry `at` on, and not vectors.
    pub(super) in_columns: bool,
}

impl Printer<'_> {
    /// The vector type `lanes`, or a helper. Its name begins with that type's, since a program may
    /// well have an `euler_volume` of its own.
    pub(super) fn vector_helper(&self, name: &str) -> String {
        match name {
            "lanes" | "log_mean_parts" => self.helper(name),
            _ => self.helper(&format!("lanes_{name}")),
        }
    }

    /// A template, for this spec and precision.
    pub(super) fn expand(&self, template: &str) -> String {
        let (integer, limit) = match self.is_double() {
            true => ("long long", "DBL_"),
            false => ("int", "FLT_"),
        };
        let text = template.replace("REAL", self.precision.real);
        let text = text.replace("INTEGER", integer).replace("LIMIT_", limit);
        let mut parts = text.trim_end().split('@');
        let head = parts.next().unwrap_or_default().to_owned();
        parts.fold(head, |done, part| {
            let end = part.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            let (name, rest) = part.split_at(end.unwrap_or(part.len()));
            done + &self.vector_helper(name) + rest
        })
    }

    /// Writes a template. Only that in `double` keeps its comments.
    fn template(&self, page: &mut Page, template: &str) {
        let is_kept = |line: &&str| self.is_double() || !line.trim_start().starts_with("//");
        for line in self.expand(template).lines().filter(is_kept) {
            match line.trim_start().starts_with(['/', '#']) || line.is_empty() {
                true => page.verbatim(line),
                false => page.hanging(line, line.len() - line.trim_start().len() + 4),
            }
        }
    }

    /// The vector types, and the helpers that the batches of these kernels need.
    pub(super) fn lanes(&self, page: &mut Page, kernels: &[Kernel]) {
        self.introduce(page, &format!("{SUMMARY}\n\n{}", printing::ZERO_SUMS));
        self.template(page, include_str!("lanes.h.in"));
        for (op, arguments, result) in CHOICES {
            if printing::uses(kernels, op) {
                self.open_helper(page, &self.vector_function(op), "", arguments.split(' '));
                page.line(self.expand(&format!("return {result};")));
                page.close("}");
            }
        }
        let rare = Elementary::ALL.map(Op::Elementary);
        for op in [Op::Sqrt, Op::Log, Op::Exp, Op::Pow]
            .into_iter()
            .chain(rare)
        {
            if printing::uses(kernels, op) {
                self.lane_by_lane(page, op, 1 + usize::from(op == Op::Pow));
            }
        }
        if printing::uses_log_mean(kernels) {
            let series = printing::log_mean_denominator(self);
            let template = include_str!("log_mean.h.in");
            page.blank();
            self.template(
                page,
                &template.replace("SERIES", &format!("    *denominator = {series};")),
            );
        }
        page.blank();
        self.template(page, include_str!("volume.h.in"));
    }

    fn open_helper<'a>(
        &self,
        page: &mut Page,
        name: &str,
        first: &str,
        arguments: impl Iterator<Item = &'a str>,
    ) {
        let lanes = self.helper("lanes");
        let arguments: Vec<String> = arguments.map(|name| format!("{lanes} {name}")).collect();
        page.blank();
        page.line(format!(
            "FLUXGEN_INLINE {lanes} {name}({first}{})",
            arguments.join(", ")
        ));
        page.open("{");
    }

    /// A helper that applies the scalar function of `op` to each lane.
    pub(super) fn lane_by_lane(&self, page: &mut Page, op: Op, arity: usize) {
        let names: Vec<String> = (1..=arity).map(|place| format!("x{place}")).collect();
        let first = match op {
            Op::Supplied(..) => format!("const {} *scheme, ", self.kind()),
            _ => String::new(),
        };
        let name = self.vector_function(op);
        self.open_helper(page, &name, &first, names.iter().map(String::as_str));
        if op == Op::Sqrt {
            self.root_instruction(page);
        }
        page.line(self.expand(&format!("REAL values[{arity}][@width];")));
        for (index, name) in names.iter().enumerate() {
            page.line(self.expand(&format!("@store(values[{index}], {name});")));
        }
        let operands: Vec<String> = (0..arity).map(|at| format!("values[{at}][i]")).collect();
        let (width, call) = (self.vector_helper("width"), self.call(op, &operands));
        page.line(format!(
            "for (size_t i = 0; i < {width}; i++) values[0][i] = {call};"
        ));
        page.line(self.expand("return @load(values[0]);"));
        if op == Op::Sqrt {
            page.directive("#endif");
        }
        page.close("}");
    }

    /// Opens a conditional whose last branch is the library's root.
    fn root_instruction(&self, page: &mut Page) {
        let kind = if self.is_double() { 'd' } else { 's' };
        let forms = [
            ("#if FLUXGEN_VECTOR_BYTES > 16", "vsqrt", 'v'),
            (
                "#elif FLUXGEN_VECTOR_BYTES && defined(__SSE2__)",
                "sqrt",
                'x',
            ),
        ];
        if self.is_double() {
            page.comment("The library's root sets errno, which keeps it from being vectorised.");
        }
        for (condition, root, register) in forms {
            page.directive(condition);
            page.verbatim(&format!(
                "__asm__(\"{root}p{kind} %0, %0\" : \"+{register}\"(x1));\nreturn x1;"
            ));
        }
        page.directive("#else");
    }

    /// The helper that applies `op` to vectors.
    fn vector_function(&self, op: Op) -> String {
        match op {
            Op::Supplied(..) => {
                let caller = Supplied::caller(self.supplied.iter().copied(), op);
                format!("{}_lanes_{caller}", self.name)
            }
            _ => self.vector_helper(printing::function_name(op)),
        }
    }
}

impl Lanes<'_> {
    fn splat(&self, scalar: &str) -> String {
        format!("{}({scalar})", self.scalar.vector_helper("splat"))
    }
}

impl Dialect for Lanes<'_> {
    fn is_reserved(&self, name: &str) -> bool {
        let helper = name.strip_prefix(self.scalar.system);
        self.scalar.is_reserved(name)
            || printing::is_among(RESERVED, name)
            || name.starts_with(&self.scalar.name)
            || helper.is_some_and(|rest| rest.starts_with("_lanes"))
    }

    fn number(&self, number: &Number) -> String {
        self.splat(&self.scalar.number(number))
    }

    fn coefficient(&self, number: &Number) -> String {
        self.scalar.number(number)
    }

    fn parameter(&self, index: usize) -> String {
        self.splat(&self.scalar.parameter(index))
    }

    fn entry(&self, array: &str, index: usize) -> String {
        match self.in_columns {
            true => format!(
                "{}({array}[{index}] + at)",
                self.scalar.vector_helper("load")
            ),
            false => self.scalar.entry(array, index),
        }
    }

    fn call(&self, op: Op, operands: &[String]) -> String {
        let scalar = self.scalar;
        match (op, operands) {
            (Op::RoundOff, _) => scalar.call(op, operands),
            (Op::Select, [a, b, c]) => {
                format!("{}({a} > 0, {b}, {c})", scalar.vector_helper("choose"))
            }
            (Op::Supplied(..), _) => {
                format!(
                    "{}(scheme, {})",
                    scalar.vector_function(op),
                    operands.join(", ")
                )
            }
            _ => format!("{}({})", scalar.vector_function(op), operands.join(", ")),
        }
    }
}
