//! The callbacks through which a user supplies arbitrary functions, and the functions that call them.

use super::Printer;
use crate::printing::{Body, Dialect, Identifiers, Page, inlinable};
use crate::{Kernel, Supplied};

const SUMMARY: &str = "The arbitrary functions of the spec, and the derivatives that its schemes \
    need. An argument's name after _ stands for a derivative by it. Each gets `context` first, and \
    returns NaN outside its domain.\n\n\
    Point a scheme's `functions` here. While that is null, the examples of the spec stand in.";

/// The member of a scheme that points to the callbacks.
pub(super) const MEMBER: &str = "functions";

impl Printer<'_> {
    /// The type of the callbacks, if the kernels have any.
    pub(super) fn callbacks_type(&self) -> Option<String> {
        let ending = match self.is_generic() {
            true => "_of<Real>",
            false => self.precision.tag,
        };
        (!self.supplied.is_empty()).then(|| format!("{}_functions{ending}", self.system))
    }

    fn callback_names(&self) -> Vec<String> {
        let is_reserved = |name: &str| matches!(name, "context" | "Real") || self.is_reserved(name);
        let names = self.supplied.iter().map(|supplied| &*supplied.name);
        Identifiers::case_sensitive().claim_all(names, is_reserved)
    }

    pub(super) fn callbacks(&self, page: &mut Page) {
        let Some(kind) = self.callbacks_type() else {
            return;
        };
        self.introduce(page, SUMMARY);
        let closing = self.open_struct(page, kind.trim_end_matches("_of<Real>"));
        page.line("void *context;");
        let real = self.precision.real;
        for (supplied, name) in self.supplied.iter().zip(self.callback_names()) {
            if self.is_double() {
                page.comment(&supplied.signature());
            }
            let arguments = format!(", {real}").repeat(supplied.arguments.len());
            page.line(format!("{real} (*{name})(void *{arguments});"));
        }
        page.close(closing);
    }

    /// For each function that the kernel calls, one that takes the callback or else the example.
    pub(super) fn callers(&self, page: &mut Page, kernel: &Kernel) {
        let (real, names) = (self.precision.real, self.callback_names());
        let is_called = |own: &Supplied| kernel.supplied.iter().any(|other| other.op == own.op);
        let all = self.supplied.iter().zip(names);
        for (supplied, callback) in all.filter(|(own, _)| is_called(own)) {
            let (routine, count) = (&inlinable(&supplied.example), supplied.arguments.len());
            let list = |kind: &str| {
                let arguments = (1..=count).map(|place| format!("{kind}X{place}"));
                arguments.collect::<Vec<_>>().join(", ")
            };
            self.introduce(page, &supplied.signature());
            page.line(format!(
                "FLUXGEN_QUALIFIER {real} {}_{}(const {} *scheme, {})",
                self.name,
                routine.function_name(),
                self.kind(),
                list(&format!("{real} "))
            ));
            page.open("{");
            page.open("if (scheme->functions)");
            page.line(format!(
                "return scheme->functions->{callback}(scheme->functions->context, {});",
                list("")
            ));
            page.dedent();
            page.line(format!("const {real} arguments[] = {{{}}};", list("")));
            let body = Body::new(self, routine);
            self.steps(page, routine, &body);
            self.results(page, routine, &body);
            page.close("}");
        }
    }
}
