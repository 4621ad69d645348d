//! New names for `let`, and formulas with names replaced.

use std::collections::BTreeSet;

use fluxgen_spec::{Ast, Formulas, Syntax, System};

/// The names that a two-point expression could already mean something by.
pub(super) struct Names(BTreeSet<String>);

impl Names {
    pub(super) fn new(system: &System, base: &Formulas) -> Self {
        let declared = (system.parameters.iter().map(|parameter| &parameter.name))
            .chain(system.constants.iter().map(|(name, _)| name))
            .chain(system.variable_groups.iter().map(|group| &group.name))
            .chain(system.definitions.iter().map(|(name, _)| name))
            .chain(base.lets.iter().map(|(name, _)| name));
        Self(declared.cloned().collect())
    }

    /// `wish`, with a number if it is taken or if one of its components is.
    pub(super) fn claim(&mut self, wish: &str) -> String {
        let is_taken = |name: &String| {
            ["", "_1", "_2", "_3"]
                .iter()
                .any(|suffix| self.0.contains(&format!("{name}{suffix}")))
        };
        let mut name = wish.to_owned();
        for number in 2.. {
            if !is_taken(&name) {
                break;
            }
            name = format!("{wish}{number}");
        }
        self.0.insert(name.clone());
        name
    }
}

/// `ast` with `image(name)` for each name that has one.
pub(super) fn renamed(ast: &Ast, image: &dyn Fn(&str) -> Option<Ast>) -> Ast {
    match &ast.syntax {
        Syntax::Name(name) => image(name).unwrap_or_else(|| ast.clone()),
        _ => with_children(ast, &|child| renamed(child, image)),
    }
}

/// `ast` with `image` applied to each operand.
pub(super) fn with_children(ast: &Ast, image: &dyn Fn(&Ast) -> Ast) -> Ast {
    let syntax = match &ast.syntax {
        Syntax::Number(_) | Syntax::Name(_) => return ast.clone(),
        Syntax::Neg(a) => Syntax::Neg(image(a).into()),
        Syntax::Binary(operator, a, b) => {
            Syntax::Binary(*operator, image(a).into(), image(b).into())
        }
        Syntax::Call(function, parts) => {
            Syntax::Call(function.clone(), parts.iter().map(image).collect())
        }
        Syntax::Vector(parts) => Syntax::Vector(parts.iter().map(image).collect()),
    };
    Ast {
        syntax,
        span: ast.span.clone(),
    }
}
