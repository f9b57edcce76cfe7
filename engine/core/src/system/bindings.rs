//! Named values: parameters, settings and metrics. Each is compiled once, when it is first needed.

use dewline_sdk::units::Unit;
use dewline_text::Table;

use super::compiler::{Checked, Compiler, Stop};
use crate::document::{Item, Node};
use crate::error::{Place, brief};
use crate::expression::{self, Code, Form, Operator, Reach, Slot, Type, Typed, is_name};
use crate::model::{Delay, Formula, Goal, HOUR, Scale, Unknown};
use crate::series::{Series, Spacing};

pub(super) struct Binding {
    pub name: String,
    /// Where its names are looked up.
    pub scope: usize,
    pub node: Node,
    rule: Rule,
    state: State,
}

/// What a binding's value must be.
#[derive(Clone)]
pub(super) enum Rule {
    Free,
    /// As the file of scope `home` specifies it.
    Parameter {
        home: usize,
        spec: Node,
        default: Option<Node>,
    },
    /// A component's index, and the setting's.
    Setting(usize, usize),
}

enum State {
    Waiting,
    Compiling,
    Done(Typed),
    Faulty,
}

/// A rule, worked out.
#[derive(Default)]
pub(super) struct Limits {
    pub kind: Option<Type>,
    pub range: Option<Range>,
    /// The only numbers allowed, if there are any.
    pub numbers: Vec<f64>,
    pub is_whole: bool,
    pub is_fixed: bool,
}

pub(super) struct Range {
    pub low: f64,
    pub high: f64,
    pub excludes_low: bool,
    /// The unit in which to show it.
    pub unit: String,
}

impl Range {
    /// What is wrong with a value, if it lies outside.
    pub fn complaint(&self, value: f64, currency: &str) -> Option<(String, String)> {
        let slack = 1e-12 * value.abs();
        if value >= self.low - slack && value <= self.high + slack && !(self.excludes_low && value <= self.low) {
            return None;
        }
        let unit = Unit::parse(&self.unit, currency).or_else(|_| Unit::declared(&self.unit)).unwrap_or(Unit::ONE);
        let show = |value| format!("{} {}", brief(unit.express(value)), self.unit).trim_end().to_owned();
        let low = self
            .low
            .is_finite()
            .then(|| format!("{} {}", if self.excludes_low { "above" } else { "at least" }, show(self.low)));
        let high = self.high.is_finite().then(|| format!("at most {}", show(self.high)));
        Some((
            format!("{}, which is out of range", show(value)),
            format!("it must be {}", Vec::from_iter(low.into_iter().chain(high)).join(" and ")),
        ))
    }
}

/// What may look back at the binding that it is part of, and so is compiled last.
pub(super) enum Deferred {
    Goal { unknown: usize, scope: usize, node: Node },
    Delay { slot: Slot, scope: usize, syntax: expression::Syntax, initial: Typed },
}

const GOALS: [&str; 5] = ["until", "maximise", "maximize", "minimise", "minimize"];

/// Whether a value is a list or table of rows, which only a table setting can read.
pub(super) fn is_rows(node: &Node) -> bool {
    let is_special = GOALS.iter().chain(&["between", "file", "column"]).any(|key| node.get(key).is_some());
    matches!(node.item, Item::List(_) | Item::Table(_)) && !is_special
}

impl Compiler<'_> {
    pub fn bind(&mut self, name: String, scope: usize, node: &Node, rule: Rule) -> usize {
        self.bindings.push(Binding { name, scope, node: node.clone(), rule, state: State::Waiting });
        self.bindings.len() - 1
    }

    pub fn bind_faulty(&mut self, name: String, node: &Node) -> usize {
        self.bindings.push(Binding { name, scope: 0, node: node.clone(), rule: Rule::Free, state: State::Faulty });
        self.bindings.len() - 1
    }

    pub fn is_faulty(&self, binding: usize) -> bool {
        matches!(self.bindings[binding].state, State::Faulty)
    }

    /// Checks the file's parameters that nothing has used.
    pub fn resolve_parameters(&mut self) {
        for binding in 0..self.bindings.len() {
            if matches!(self.bindings[binding].rule, Rule::Parameter { .. }) && !is_rows(&self.follow(binding).1) {
                let _ = self.resolve(binding, self.bindings[binding].node.place);
            }
        }
    }

    /// The scope and value that a binding leads to, through any parameters that it only names.
    pub fn follow(&self, binding: usize) -> (usize, Node) {
        let named = |&binding: &usize| {
            let Binding { scope, node, .. } = &self.bindings[binding];
            self.scopes[*scope].parameters.get(node.as_text()?).copied()
        };
        let last = &self.bindings[std::iter::successors(Some(binding), named).take(64).last().unwrap_or(binding)];
        (last.scope, last.node.clone())
    }

    /// A binding's value, as it is used at `place`.
    pub fn resolve(&mut self, binding: usize, place: Place) -> Checked<Typed> {
        match &self.bindings[binding].state {
            State::Done(typed) => return Ok(typed.clone().at(place)),
            State::Faulty => return Err(Stop::Noted),
            State::Compiling => {
                let open = self.bindings.iter().filter(|binding| matches!(binding.state, State::Compiling));
                let names = Vec::from_iter(open.map(|binding| format!("`{}`", binding.name))).join(", ");
                let cause = format!("`{}` is circular: it depends on itself", self.bindings[binding].name);
                let fix =
                    format!("give one of {names} a value of its own, or look back with previous(x, initial value)");
                return Err(place.fault(cause, fix).into());
            }
            State::Waiting => self.bindings[binding].state = State::Compiling,
        }
        let compiled = self.compile_binding(binding);
        let typed = self.note(compiled);
        self.bindings[binding].state = typed.clone().map_or(State::Faulty, State::Done);
        typed.map(|typed| typed.at(place)).ok_or(Stop::Noted)
    }

    fn compile_binding(&mut self, binding: usize) -> Checked<Typed> {
        let Binding { name, scope, node, rule, .. } = &self.bindings[binding];
        let (name, scope, node, rule) = (name.clone(), *scope, node.clone(), rule.clone());
        let limits = match &rule {
            Rule::Free => Limits::default(),
            Rule::Parameter { home, spec, default } => self.parameter_limits(*home, spec, default.as_ref())?,
            Rule::Setting(component, setting) => self.setting_limits(*component, *setting)?,
        };
        let typed = if node.is_table() && !is_rows(&node) {
            let is_series = node.get("file").or(node.get("column")).is_some();
            if is_series { self.series(&name, scope, &node)? } else { self.set_point(&name, scope, &node, &limits)? }
        } else if let Some(word) = self.bare_word(scope, &node, &limits, &rule)? {
            self.word(word, node.place)
        } else {
            self.expression(scope, &node)?
        };
        let typed = self.within(typed, &limits, &name)?;
        let is_worked_out = typed.reach.plant && !typed.reach.year && !matches!(typed.code, Code::Load(_));
        Ok(if is_worked_out { self.store(name, typed, false) } else { typed })
    }

    /// The word of a choice that is written without quotes.
    fn bare_word<'n>(&self, scope: usize, node: &'n Node, limits: &Limits, rule: &Rule) -> Checked<Option<&'n str>> {
        let Some(text) = node.as_text().filter(|text| is_name(text)) else { return Ok(None) };
        let parameters = &self.scopes[scope].parameters;
        Ok(match (&limits.kind, rule) {
            (Some(Type::Choice { words, complete: true }), _) if words.iter().any(|word| word == text) => Some(text),
            _ if parameters.contains_key(text) || text == "pi" => None,
            (Some(Type::Choice { .. }), _) => Some(text),
            (None, Rule::Parameter { .. }) => {
                let is_misspelt = dewline_text::suggest(text, parameters.keys().map(String::as_str)).is_some();
                (self.is_material(scope, text) || !is_misspelt).then_some(text)
            }
            _ => None,
        })
    }

    fn parameter_limits(&mut self, home: usize, spec: &Node, default: Option<&Node>) -> Checked<Limits> {
        let mut limits = Limits::default();
        // A plain default tells what kind of value may replace it.
        limits.kind = default.and_then(|default| match &default.item {
            Item::Flag(_) => Some(Type::Flag),
            Item::Number(number) if *number != 0.0 => Some(Type::PURE),
            Item::Text(_) => match expression::parse(default, &self.currency).ok()?.form {
                Form::Number(number, unit) if number != 0.0 || unit != Unit::ONE => Some(Type::of(unit)),
                _ => None,
            },
            _ => None,
        });
        let choices = spec.get("choices").map(Node::list).transpose()?.unwrap_or_default();
        limits.numbers = choices
            .iter()
            .filter_map(|choice| if let Item::Number(number) = choice.item { Some(number) } else { None })
            .collect();
        if limits.numbers.len() < choices.len() {
            let words = choices.iter().map(|word| word.text().map(String::from)).collect::<Result<_, _>>()?;
            limits.kind = Some(Type::Choice { words, complete: true });
        }
        if let Some(range) = spec.get("range") {
            let (low, high) = range.pair()?;
            let bounds = [self.expression(home, low)?, self.expression(home, high)?];
            let kind = limits.kind.get_or_insert(Typed::common_type(&bounds)).clone().numeric(range.place)?;
            let [least, most] = bounds.map(|bound| self.settled(bound, &kind, "a bound of the range"));
            let unit = high.as_text().and_then(|text| text.split_once(' ')).map(|(_, unit)| unit.to_owned());
            let unit = unit
                .filter(|unit| Unit::parse(unit, &self.currency).is_ok())
                .unwrap_or_else(|| kind.unit(&self.currency));
            limits.range = Some(Range { low: least?, high: most?, excludes_low: false, unit });
        }
        Ok(limits)
    }

    /// A value, checked against its limits.
    fn within(&mut self, mut typed: Typed, limits: &Limits, name: &str) -> Checked<Typed> {
        let place = typed.place;
        if let Some(kind) = &limits.kind {
            typed = typed.into_type(kind, &format!("`{name}`"), &self.currency)?;
        }
        if let (Some(Type::Choice { words, complete: true }), Type::Choice { words: given, .. }) =
            (&limits.kind, &typed.kind)
        {
            let settled = typed.code.constant().map(|word| std::slice::from_ref(&self.words[word as usize]));
            if let Some(stray) = settled.unwrap_or(given).iter().find(|word| !words.contains(word)) {
                return Err(place.unknown(format!("'{stray}' is not a choice for `{name}`"), stray, words).into());
            }
            typed.kind = Type::Choice { words: words.clone(), complete: true };
        }
        let (cause, fix) = match typed.code.constant() {
            None if limits.is_fixed => (
                "not fixed".into(),
                "this setting cannot change during the run; use numbers and fixed parameters".into(),
            ),
            None => return Ok(typed),
            Some(value) if !value.is_finite() => ("not a finite number".into(), "look for a division by zero".into()),
            Some(value) if !limits.numbers.is_empty() && !limits.numbers.contains(&value) => (
                brief(value),
                format!("use one of: {}", Vec::from_iter(limits.numbers.iter().copied().map(brief)).join(", ")),
            ),
            Some(value) if limits.is_whole && value.fract() != 0.0 => {
                (brief(value), "it must be a whole number".into())
            }
            Some(value) => match limits.range.as_ref().and_then(|range| range.complaint(value, &self.currency)) {
                Some(complaint) => complaint,
                None => return Ok(typed),
            },
        };
        Err(place.fault(format!("`{name}` is {cause}"), fix).into())
    }

    fn add_typed_slot(&mut self, name: String, kind: &Type) -> Slot {
        let slot = self.model.add_slot(name, &kind.unit(dewline_sdk::units::MONEY));
        if kind.is_discrete() {
            self.model.slots[slot].scale = Scale::None;
        }
        if let Type::Choice { words, .. } = kind {
            self.model.slots[slot].initial = words.first().map_or(0.0, |word| self.word_number(word));
        }
        slot
    }

    /// Gives a value a slot of its own, so that it is worked out once a pass.
    pub fn store(&mut self, name: String, typed: Typed, is_decision: bool) -> Typed {
        let slot = self.add_typed_slot(name, &typed.kind);
        self.model.formulas.push(Formula { slot, code: typed.code, is_decision });
        Typed::load(slot, typed.kind, typed.reach, typed.place)
    }

    fn set_point(&mut self, name: &str, scope: usize, node: &Node, limits: &Limits) -> Checked<Typed> {
        self.faults.extend(node.strangers("a set point", &[&["between", "quiet"][..], &GOALS].concat()));
        let goals = GOALS.iter().filter(|key| node.get(key).is_some()).count();
        let (Some(between), 1) = (node.get("between"), goals) else {
            let fix = "write { between = [low, high], until = \"a == b\" }";
            return Err(node
                .place
                .fault("a set point needs `between`, and one of `until`, `maximise` and `minimise`", fix)
                .into());
        };
        let (first, second) = between.pair()?;
        let bounds = [self.expression(scope, first)?, self.expression(scope, second)?];
        let kind = limits.kind.clone().unwrap_or_else(|| Typed::common_type(&bounds)).numeric(between.place)?;
        let [first, second] = bounds.map(|bound| {
            let bound = bound.into_type(&kind, &format!("a bound of `{name}`"), &self.currency)?.hourly()?;
            self.within(bound, limits, name).map(|bound| bound.code)
        });
        let bounds = [first?, second?];
        let (slot, met) =
            (self.add_typed_slot(name.into(), &kind), self.add_typed_slot(format!("{name}.met"), &Type::Flag));
        self.model.slots[slot].initial = bounds[0].constant().unwrap_or(0.0);
        let quiet = self.flag(scope, node, "quiet")?.unwrap_or(false);
        let (measure, target, scale) = (Code::Constant(0.0), Code::Constant(0.0), Scale::Relative);
        self.deferred.push(Deferred::Goal { unknown: self.model.unknowns.len(), scope, node: node.clone() });
        self.model.unknowns.push(Unknown {
            slot,
            place: node.place,
            bounds,
            goal: Goal::Equal,
            measure,
            target,
            scale,
            met: Some(met),
            quiet,
        });
        Ok(Typed::load(slot, kind, Reach::PLANT, node.place))
    }

    fn goal(&mut self, unknown: usize, scope: usize, node: &Node) -> Checked<()> {
        let Some((key, condition)) = GOALS.iter().find_map(|&key| Some((key, node.get(key)?))) else { return Ok(()) };
        let (goal, measure, target, kind) = if key == "until" {
            let not_a_goal = || condition.place.fault("`until` takes one comparison", "write it with ==, <= or >=");
            let Form::Chain(left, rest) = expression::parse(condition, &self.currency)?.form else {
                return Err(not_a_goal().into());
            };
            let (goal, sides) = match &rest[..] {
                [(Operator::Equal, right)] => (Goal::Equal, [&*left, right]),
                [(Operator::AtMost | Operator::Less, right)] => (Goal::AtMost, [&*left, right]),
                [(Operator::AtLeast | Operator::Greater, right)] => (Goal::AtMost, [right, &*left]),
                _ => return Err(not_a_goal().into()),
            };
            let sides = [self.typed(scope, sides[0])?, self.typed(scope, sides[1])?];
            let kind = Typed::common_type(&sides).numeric(condition.place)?;
            let [measure, target] =
                sides.map(|side| side.into_type(&kind, "this side of the comparison", &self.currency)?.hourly());
            (goal, measure?.code, target?.code, kind)
        } else {
            let objective = self.expression(scope, condition)?.hourly()?;
            let (kind, zero) = (objective.kind.numeric(condition.place)?, Code::Constant(0.0));
            if key.starts_with("max") {
                (Goal::Maximise, objective.code, zero, kind)
            } else {
                (Goal::Maximise, zero, objective.code, kind)
            }
        };
        let unknown = &mut self.model.unknowns[unknown];
        (unknown.goal, unknown.measure, unknown.target) = (goal, measure, target);
        if matches!(kind, Type::Temperature | Type::KELVIN) {
            unknown.scale = Scale::Fixed(1.0);
        }
        if let (Goal::Equal | Goal::Maximise, [Code::Constant(first), Code::Constant(second)]) = (goal, &unknown.bounds)
        {
            self.model.slots[unknown.slot].initial = first.midpoint(*second);
        }
        Ok(())
    }

    /// `previous(syntax)`, or `previous(syntax, initial)`.
    pub fn delay(&mut self, scope: usize, syntax: &expression::Syntax, initial: Option<Typed>) -> Checked<Typed> {
        let is_given = initial.is_some();
        let initial = match initial {
            Some(initial) => initial.hourly()?,
            None => self.typed(scope, syntax)?.hourly()?,
        };
        let kind = match &initial.kind {
            Type::Choice { words, .. } if is_given => Type::Choice { words: words.clone(), complete: false },
            kind => kind.clone(),
        };
        let slot = self.add_typed_slot("previous(...)".into(), &kind);
        if is_given {
            self.deferred.push(Deferred::Delay { slot, scope, syntax: syntax.clone(), initial });
        } else {
            self.model.delays.push(Delay { slot, code: initial.code.clone(), initial: initial.code });
        }
        Ok(Typed::load(slot, kind, Reach::PLANT, syntax.place))
    }

    pub fn finish_deferred(&mut self) {
        while let Some(deferred) = self.deferred.pop() {
            let finished = match deferred {
                Deferred::Goal { unknown, scope, node } => self.goal(unknown, scope, &node),
                Deferred::Delay { slot, scope, syntax, initial } => self.typed(scope, &syntax).and_then(|typed| {
                    let code =
                        typed.into_type(&initial.kind, "like its initial value, this", &self.currency)?.hourly()?.code;
                    self.model.delays.push(Delay { slot, code, initial: initial.code });
                    Ok(())
                }),
            };
            self.note(finished);
        }
    }

    fn series(&mut self, name: &str, scope: usize, node: &Node) -> Checked<Typed> {
        self.faults.extend(node.strangers("a time series", &["file", "column", "unit", "every", "time"]));
        let (Some(file), Some(column)) = (node.get("file"), node.get("column")) else {
            let fix = "write { file = \"load.csv\", column = \"power\", unit = \"kW\" }";
            return Err(node.place.fault("a time series needs `file` and `column`", fix).into());
        };
        let unit = self.unit_of(node)?.map_or(Unit::ONE, |(unit, _)| unit);
        let spacing = match (node.get("time"), self.quantity(scope, node, "every", "s", 1.0..=8784.0 * HOUR)?) {
            (Some(time), None) => Spacing::Column(time.text()?),
            (None, every) => Spacing::Every(every.unwrap_or(HOUR)),
            (Some(time), Some(_)) => {
                return Err(time.place.fault("`time` and `every` exclude each other", "remove one").into());
            }
        };
        let path = self.files[file.place.file].folder().join(file.text()?);
        let table = Table::read(&path).map_err(|error| file.place.fault(error.to_string(), ""))?;
        let series = Series::read(format!("`{name}` ({})", path.display()), &table, column.text()?, unit, spacing);
        // The table's own errors already name the file.
        let file = format!("{}: ", path.display());
        let series =
            series.map_err(|cause| column.place.fault(format!("{file}{}", cause.trim_start_matches(&file)), ""))?;
        let slot = self.add_typed_slot(name.into(), &Type::of(unit));
        self.model.series.push((slot, series));
        Ok(Typed::load(slot, Type::of(unit), Reach::TIME, node.place))
    }
}
