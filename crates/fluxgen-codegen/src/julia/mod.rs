//! Prints a Julia module that adds equations and two-point fluxes to Trixi.jl.

mod equations;
mod functions;
mod schemes;

use crate::Kernel;
use crate::printing::{self, Page, Style, prose};
use equations::Equations;

const STYLE: Style = Style {
    indent: "    ",
    comment: "#",
    continuation: "",
};

const USAGE: &str = "The module exports one type of equations for each dimension. Its fluxes are \
    not exported, since Trixi.jl has fluxes of the same names. As usual in Trixi.jl, the fields \
    are the last entries of a state, and their fluxes are zero.";

const UNIT_NORMAL: &str = "
# The normal that an orientation stands for.
@inline function unit_normal(orientation, u, equations::AbstractEquations{NDIMS}) where {NDIMS}
    RealT = eltype(u)
    return SVector(ntuple(axis -> ifelse(axis == orientation, one(RealT), zero(RealT)), Val(NDIMS)))
end";

pub(crate) fn print(kernels: &[Kernel]) -> String {
    let system = printing::camel_case(&printing::system_stem(kernels));
    let all: Vec<Equations> = (1..=3)
        .filter_map(|dimension| Equations::of(&system, kernels, dimension))
        .collect();
    let mut page = Page::new(STYLE);
    page.blank();
    docstring(&mut page, &format!("{}\n\n{USAGE}", prose::file(kernels)));
    page.line(format!("module {system}Fluxes"));
    page.verbatim("\nusing Trixi: Trixi, AbstractEquations, SVector\n");
    for equations in &all {
        page.line(format!("export {}", equations.name));
    }
    page.verbatim(UNIT_NORMAL);
    if printing::uses_log_mean(kernels) {
        functions::log_mean_parts(&mut page);
    }
    let stems = schemes::stems(kernels);
    for equations in &all {
        equations.print(&mut page);
        for (kernel, stem) in kernels.iter().zip(&stems) {
            if kernel.dimension == equations.kernel.dimension {
                schemes::print(&mut page, equations, kernel, stem);
            }
        }
    }
    page.verbatim("\nend # module");
    page.finish()
}

fn docstring(page: &mut Page, text: &str) {
    page.docstring(text, &['\\', '"', '$'], true);
}
