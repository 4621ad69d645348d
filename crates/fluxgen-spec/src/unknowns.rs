//! The unknowns of a scheme, and the keys that name them.

use std::collections::BTreeMap;

use crate::arithmetic::{component_name, split_component};
use crate::diagnostic::Result;
use crate::{Ast, Diagnostic, Expr, Form, Function, Group, Request, Symbol, System, Unknown};

/// What one key stands for.
#[derive(Clone)]
pub(crate) struct Slot {
    /// The shape of its value.
    pub(crate) shape: Group,
    pub(crate) scalars: Vec<Unknown>,
}

/// Every key that a scheme's formulas may use, by whole row and by component.
pub(crate) struct Unknowns<'a> {
    system: &'a System,
    request: &'a Request,
    slots: BTreeMap<String, Slot>,
}

impl<'a> Unknowns<'a> {
    pub(crate) fn of(system: &'a System, request: &'a Request) -> Self {
        let mut unknowns = Self {
            system,
            request,
            slots: BTreeMap::new(),
        };
        unknowns.column("f", |row| Unknown::Flux { row });
        for (term, form) in request.forms.iter().enumerate() {
            let name = &system.terms[term].name;
            if !matches!(form, Form::Second | Form::Fourth) {
                unknowns.scalar(Unknown::Alpha { term });
            }
            match form {
                Form::Second => unknowns.scalar(Unknown::G { term }),
                Form::Product => {
                    unknowns.column(&format!("Hdg.{name}"), |row| Unknown::Hdg { term, row });
                }
                _ => unknowns.column(&format!("H.{name}"), |row| Unknown::H { term, row }),
            }
            if *form == Form::Fourth {
                unknowns.column(&format!("Hg.{name}"), |row| Unknown::Hg { term, row });
            }
        }
        unknowns
    }

    fn scalar(&mut self, unknown: Unknown) {
        let name = self.key(unknown);
        let shape = Group {
            name: name.clone(),
            scalars: 0..1,
            is_vector: false,
            span: 0..0,
        };
        let scalars = vec![unknown];
        self.slots.insert(name, Slot { shape, scalars });
    }

    fn column(&mut self, prefix: &str, unknown: impl Fn(usize) -> Unknown) {
        for group in &self.system.row_groups {
            let scalars: Vec<_> = group.scalars.clone().map(&unknown).collect();
            scalars.iter().for_each(|scalar| self.scalar(*scalar));
            let shape = group.clone();
            let key = format!("{prefix}.{}", group.name);
            self.slots.insert(key, Slot { shape, scalars });
        }
    }

    pub(crate) fn key(&self, unknown: Unknown) -> String {
        self.system.symbol_name(Symbol::Unknown(unknown))
    }

    pub(crate) fn slot(&self, key: &str) -> Option<&Slot> {
        self.slots.get(key)
    }

    /// The keys of whole rows and of scalars that are no components.
    pub(crate) fn keys(&self) -> Vec<String> {
        let is_whole = |key: &&String| self.vector_of(key).is_none();
        self.slots.keys().filter(is_whole).cloned().collect()
    }

    /// If `key` is written like a component of a vector row: the row's key, and the index.
    pub(crate) fn vector_of<'k>(&self, key: &'k str) -> Option<(&'k str, usize)> {
        split_component(key).filter(|(stem, _)| self.slot(stem).is_some_and(|s| s.shape.is_vector))
    }

    /// The value that an unknown has without any formula, if the spec or the form gives it one.
    pub(crate) fn implied(&self, unknown: Unknown) -> Option<Expr> {
        let zero = Expr::number(0);
        match unknown {
            Unknown::Flux { row } => self.system.rows[row].flux.is_none().then_some(zero),
            Unknown::G { .. } => None,
            Unknown::Alpha { term } => match self.request.forms[term] {
                Form::First => Some(zero),
                Form::Third => Some(Expr::number(1)),
                _ => None,
            },
            Unknown::H { term, row } | Unknown::Hg { term, row } | Unknown::Hdg { term, row } => {
                match &self.system.terms[term].h[row] {
                    None => Some(zero),
                    Some(entry) if self.request.forms[term] == Form::First => {
                        Some(mean(entry.clone()))
                    }
                    Some(_) => None,
                }
            }
        }
    }

    /// Refuses a key that names no unknown, or one that another key has set. A component that
    /// exists only in a higher dimension, up to `widest`, passes.
    pub(crate) fn check_keys(&self, formulas: &[(String, Ast)], widest: usize) -> Result<()> {
        let is_given = |wanted: &str| formulas.iter().any(|(key, _)| key == wanted);
        for (key, ast) in formulas {
            let vector = self.vector_of(key);
            if self.slot(key).is_none() && vector.is_none_or(|(_, index)| index >= widest) {
                return Err(self.stranger(key, ast));
            }
            if let Some((whole, index)) = vector.filter(|(whole, _)| is_given(whole)) {
                let part = component_name(whole, index);
                let message = format!("`{part}` is given twice: alone, and within `{whole}`");
                return Err(Diagnostic::new(message, &ast.span));
            }
        }
        Ok(())
    }

    fn stranger(&self, key: &str, ast: &Ast) -> Diagnostic {
        let mut keys = self.keys();
        keys.retain(|key| {
            self.slots[key]
                .scalars
                .iter()
                .any(|u| self.implied(*u).is_none())
        });
        let mut error = Diagnostic::unknown("unknown", key, &ast.span, &keys);
        error.message = format!("the scheme `{}` has no unknown `{key}`", self.request.name);
        let mut parts = key.split('.');
        let is_kind = matches!(parts.next(), Some("alpha" | "H" | "g" | "Hg" | "Hdg"));
        let name = parts.next().unwrap_or_default();
        if let Some(term) = self.system.terms.iter().position(|term| term.name == name)
            && is_kind
        {
            let form = self.request.forms[term].name();
            error.message += &format!("\nthe term `{name}` has the form \"{form}\"");
        }
        error
    }

    /// Refuses a value under `set` that could have no effect.
    pub(crate) fn check_effect(&self, unknown: Unknown, value: &Expr, ast: &Ast) -> Result<()> {
        let implied = self.implied(unknown);
        let is_same = |implied: &Expr| {
            value
                .as_number()
                .is_some_and(|n| implied.as_number() == Some(n))
        };
        let key = self.key(unknown);
        let message = match unknown {
            Unknown::Alpha { .. }
                if value.mentions(|s| matches!(s, Symbol::Variable(_) | Symbol::Normal(_))) =>
            {
                format!("`{key}` is a number, and cannot depend on the states or on `normal`")
            }
            _ if implied.as_ref().is_none_or(is_same) => return Ok(()),
            Unknown::Flux { .. } | Unknown::G { .. } => return Ok(()),
            Unknown::Alpha { .. } => format!("the term's form fixes `{key}`; use a \"blend\""),
            Unknown::H { term, .. } if self.request.forms[term] == Form::First => {
                format!("the first form has no `{key}`; use a \"blend\"")
            }
            _ => format!("`{key}` is zero, because the term's H lacks that row"),
        };
        Err(Diagnostic::new(message, &ast.span))
    }
}

/// The arithmetic mean, which leaves a number as it is.
pub(crate) fn mean(entry: Expr) -> Expr {
    match entry.as_number() {
        Some(_) => entry,
        None => entry.apply(Function::Mean),
    }
}
