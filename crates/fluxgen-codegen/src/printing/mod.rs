//! What the printers for C, Fortran, Python and Julia have in common.

mod batch;
mod expression;
mod identifiers;
mod page;
pub(crate) mod prose;

pub(crate) use batch::{Batch, ZERO_SUMS, inlinable};
pub(crate) use expression::{Body, Dialect, function_name};
pub(crate) use identifiers::{Identifiers, camel_case, scheme_stems, system_stem};
pub(crate) use page::{Page, Style};

use crate::{Input, Kernel, Number, Op, Output, Routine, Shape, Step, Supplied, Term};

/// A minimax fit of 2 atanh(f)/f by powers of f², for |f| ≤ 1/5. Its relative error is 2e-17.
const LOG_MEAN_SERIES: [f64; 8] = [
    2.0,
    0.6666666666667271,
    0.3999999999616168,
    0.2857142939528903,
    0.22222138501677643,
    0.18186356063321707,
    0.1525018871067434,
    0.15368189987501477,
];

/// What each language's `log_mean_parts` says of itself.
pub(crate) const LOG_MEAN_SUMMARY: &str = "The logarithmic mean (a - b)/log(a/b) of two positive \
    numbers, as a quotient.\n\n\
    With f = (a - b)/(a + b), close arguments take a series for log(a/b)/f = 2 atanh(f)/f.";

/// What each language's `solve` says of itself.
pub(crate) const SOLVE_SUMMARY: &str =
    "The variables that have no closed form, to round-off. NaN if the state has none.";

/// Each solution that a routine needs, with the name of the state that it is for.
pub(crate) fn solutions(routine: &Routine) -> impl Iterator<Item = (&Input, &'static str)> {
    let states = routine.inputs.iter().map(|input| input.name);
    routine.solutions.iter().zip(states)
}

/// The coefficients of the series in `log_mean_parts`, the constant one first.
pub(crate) fn log_mean_coefficients() -> [Number; 8] {
    LOG_MEAN_SERIES.map(|value| Number(value.try_into().unwrap_or_default()))
}

/// That series in the variable `z`, by Horner's rule.
pub(crate) fn log_mean_series<D: Dialect>(dialect: &D) -> String {
    let horner = |inner, coefficient| {
        let product = Term::Apply(Op::Mul, vec![Term::Local("z".to_owned()), inner]);
        Term::Apply(Op::Add, vec![coefficient, product])
    };
    let coefficients = log_mean_coefficients().map(Term::Number);
    let series = coefficients.into_iter().rev().reduce(horner);
    series.map_or_else(String::new, |series| Body::bare(dialect).term(&series))
}

/// `doublings`·ln 2 + `scale`·series, from `z` and its square `z_sq`: the denominator of the mean
/// that needs no branch. The series is grouped so that its terms need not wait for each other.
pub(crate) fn log_mean_denominator<D: Dialect>(dialect: &D) -> String {
    let [doublings, scale, z, z_sq] =
        ["doublings", "scale", "z", "z_sq"].map(|name| move || Term::Local(name.to_owned()));
    let fused = |a, b, c| Term::Apply(Op::MulAdd, vec![a, b, c]);
    let [_, c0, c1, c2, c3, c4, c5, c6] = log_mean_coefficients().map(Term::Number);
    let [q0, q2, q4] = [(c0, c1), (c2, c3), (c4, c5)].map(|(even, odd)| fused(z(), odd, even));
    let q = fused(z_sq(), fused(z_sq(), fused(z_sq(), c6, q4), q2), q0);
    let ln_2 = Term::Number(Number(
        std::f64::consts::LN_2.try_into().unwrap_or_default(),
    ));
    let start = fused(
        doublings(),
        ln_2,
        Term::Apply(Op::Add, vec![scale(), scale()]),
    );
    let product = Term::Apply(Op::Mul, vec![scale(), z()]);
    Body::bare(dialect).term(&fused(product, q, start))
}

/// Whether any routine takes a logarithmic mean.
pub(crate) fn uses_log_mean(kernels: &[Kernel]) -> bool {
    routines(kernels).any(Routine::has_log_mean)
}

/// Whether any routine applies `op`.
pub(crate) fn uses(kernels: &[Kernel], op: Op) -> bool {
    let applies = |term: &Term| matches!(term, Term::Apply(other, _) if *other == op);
    routines(kernels).any(|routine| routine.contains(applies))
}

/// Whether any routine refuses inadmissible states.
pub(crate) fn uses_guards(kernels: &[Kernel]) -> bool {
    routines(kernels).any(|routine| !routine.guards.is_empty())
}

pub(crate) fn routines(kernels: &[Kernel]) -> impl Iterator<Item = &Routine> {
    kernels.iter().flat_map(|kernel| {
        let examples = kernel.supplied.iter().map(|supplied| &supplied.example);
        let validity = &kernel.routines.parameters_are_valid;
        kernel.routines.all().chain([validity]).chain(examples)
    })
}

/// Each arbitrary function or derivative that any of the kernels calls, once.
pub(crate) fn supplied(kernels: &[Kernel]) -> Vec<&Supplied> {
    let mut all: Vec<&Supplied> = kernels.iter().flat_map(|k| &k.supplied).collect();
    all.sort_by_key(|supplied| supplied.op);
    all.dedup_by_key(|supplied| supplied.op);
    all
}

/// The comparisons that valid parameters pass, each a term and `>` or `>=` to be followed by 0.
pub(crate) fn conditions(routine: &Routine) -> impl Iterator<Item = (&Term, &'static str)> {
    let kinds = routine.outputs.iter().zip([">", ">="]);
    kinds.flat_map(|(output, sign)| output.values.iter().map(move |term| (term, sign)))
}

/// The arguments that a compiler would call unused. `scheme` names the one with the parameters.
pub(crate) fn unread_arguments(routine: &Routine, scheme: &'static str) -> Vec<&'static str> {
    let reads_scheme = !routine.solutions.is_empty()
        || routine.contains(|t| matches!(t, Term::Parameter(_) | Term::Apply(Op::Supplied(..), _)));
    let inputs = routine.inputs.iter().enumerate();
    let unread = inputs.filter_map(|(index, input)| (!routine.reads(index)).then_some(input.name));
    (!reads_scheme)
        .then_some(scheme)
        .into_iter()
        .chain(unread)
        .collect()
}

/// Statements `a, _, c = array`, for languages that unpack arrays, and the steps that remain.
pub(crate) fn unpack<'a, D: Dialect>(
    routine: &'a Routine,
    body: &Body<D>,
) -> (Vec<(String, &'static str)>, Vec<&'a Step>) {
    let blanks = |input: &Input| vec!["_"; input.len];
    let mut names: Vec<Vec<&str>> = routine.arrays().map(blanks).collect();
    let mut rest = Vec::new();
    for step in &routine.steps {
        match step.terms() {
            &[Term::Input { array, index }]
                if names[array].len() > 1 && names[array][index] == "_" =>
            {
                names[array][index] = body.defined(step)[0];
            }
            _ => rest.push(step),
        }
    }
    let read = names.iter().zip(routine.arrays());
    let read = read.filter(|(names, _)| names.iter().any(|name| *name != "_"));
    (
        read.map(|(names, input)| (names.join(", "), input.name))
            .collect(),
        rest,
    )
}

/// Whether `name` is one of the `words`, which have spaces between them.
pub(crate) fn is_among(words: &str, name: &str) -> bool {
    words.split(' ').any(|word| word == name)
}

/// The sizes of a kernel's arrays, under their names in the generated interface.
pub(crate) fn sizes(kernel: &Kernel) -> [(&'static str, usize); 5] {
    [
        ("DIMENSION", kernel.dimension),
        ("ROWS", kernel.rows.len()),
        ("STATE", kernel.rows.len() + kernel.fields.len()),
        ("NODE", kernel.node_values.len()),
        ("ENTROPIES", kernel.entropies.len()),
    ]
}

/// The properties of a kernel, under their names in the generated interface.
pub(crate) fn properties(kernel: &Kernel) -> [(&'static str, bool); 2] {
    [
        ("CONSERVATIVE", kernel.conservative),
        ("SYMMETRIC", kernel.symmetric),
    ]
}

/// What a printer needs to know to open a function.
pub(crate) struct Signature<'a> {
    pub(crate) name: &'a str,
    pub(crate) summary: &'a str,
    pub(crate) inputs: Vec<Input>,
    pub(crate) outputs: &'a [Output],
}

impl<'a> Signature<'a> {
    pub(crate) fn of(routine: &'a Routine) -> Self {
        Self {
            name: routine.function_name(),
            summary: routine.summary,
            inputs: routine.inputs.clone(),
            outputs: &routine.outputs,
        }
    }

    /// The functions on two states. Each applies `node` to both, then `pair_` and its own name.
    pub(crate) fn on_states(kernel: &'a Kernel) -> [Self; 3] {
        let state = kernel.rows.len() + kernel.fields.len();
        let inputs = [
            ("u_left", state),
            ("u_right", state),
            ("normal", kernel.dimension),
        ];
        let on_states = |name, summary, pair: &'a Routine| Self {
            name,
            summary,
            inputs: inputs.map(|(name, len)| Input { name, len }).into(),
            outputs: &pair.outputs,
        };
        let routines = &kernel.routines;
        [
            on_states(
                "flux",
                "The numerical flux between two states, along the normal.",
                &routines.pair_flux,
            ),
            on_states(
                "fluctuations",
                "The fluctuations D⁻ and D⁺ between two states.",
                &routines.pair_fluctuations,
            ),
            on_states(
                "sided_fluxes",
                "The flux as the left and the right state see it, nonconservative terms included.",
                &routines.pair_sided_fluxes,
            ),
        ]
    }
}

/// The names of all functions of a kernel.
pub(crate) fn function_names(kernel: &Kernel) -> Vec<&str> {
    let on_states = Signature::on_states(kernel).map(|signature| signature.name);
    let others = kernel.routines.all().map(Routine::function_name);
    let validity = kernel.routines.parameters_are_valid.name;
    on_states
        .into_iter()
        .chain(others)
        .chain([validity])
        .collect()
}

/// The extents of a result, the slowest first.
pub(crate) fn extents(output: &Output) -> Vec<usize> {
    match output.shape {
        Shape::Scalar => Vec::new(),
        Shape::Vector => vec![output.values.len()],
        Shape::Rows(len) => vec![output.values.len() / len, len],
    }
}

/// The entries of a result, each with its index along each of the [`extents`].
pub(crate) fn entries(output: &Output) -> impl Iterator<Item = (Vec<usize>, &Term)> {
    let place = |index: usize| match output.shape {
        Shape::Scalar => Vec::new(),
        Shape::Vector => vec![index],
        Shape::Rows(len) => vec![index / len, index % len],
    };
    (0..).map(place).zip(&output.values)
}
