//! Charts, in the form that plotly.js reads.

use serde_json::{Value, json};

use super::axis::Axis;
use super::markup::{Markup, data, html, label};

/// Paul Tol's muted scheme, which colour-blind readers can tell apart.
pub const COLOURS: [&str; 8] = ["#332288", "#88ccee", "#44aa99", "#ddcc77", "#cc6677", "#aa4499", "#999933", "#882255"];
pub const BLUE: &str = "#4477aa";
pub const GREEN: &str = "#66aa55";
pub const GREY: &str = "#b4bcc6";
pub const INK: &str = "#1c2430";
pub const RED: &str = "#dd2222";

/// Series over the steps.
pub struct Chart<'a> {
    axis: &'a Axis,
    unit: &'a str,
    traces: Vec<Value>,
}

impl<'a> Chart<'a> {
    pub fn new(axis: &'a Axis, unit: &'a str) -> Self {
        Self { axis, unit, traces: Vec::new() }
    }

    /// Stacks up from zero where it is positive, and down where it is negative.
    pub fn area(&mut self, name: &str, series: &[f64], colour: &str) {
        let mut is_listed = false;
        for (stack, side) in [("above", f64::max as fn(f64, f64) -> f64), ("below", f64::min)] {
            let part: Vec<f64> = series.iter().map(|&value| side(value, 0.0)).collect();
            if part.iter().any(|value| value.abs() > 0.005) {
                let line = json!({"width": 0, "shape": "hvh", "color": colour});
                self.add(
                    name,
                    &part,
                    json!({"stackgroup": stack, "fillcolor": colour, "line": line, "showlegend": !is_listed}),
                );
                is_listed = true;
            }
        }
    }

    /// Areas for the largest few, by name, and one for the rest.
    pub fn areas<'s>(&mut self, all: impl IntoIterator<Item = (&'s String, &'s Vec<f64>)>, noun: &str) {
        let mut all: Vec<_> =
            all.into_iter().map(|(name, series)| (name, series, series.iter().sum::<f64>())).collect();
        all.retain(|(_, series, _)| series.iter().any(|value| value.abs() > 0.005));
        all.sort_by(|a, b| b.2.total_cmp(&a.2));
        let whole: f64 = all.iter().map(|each| each.2).sum();
        // Slivers of a large fleet would say nothing.
        let is_worth_naming = |nth: &usize| all.len() <= COLOURS.len() || all[*nth].2 >= 0.02 * whole;
        let (named, rest) = all.split_at((0..all.len().min(COLOURS.len())).take_while(is_worth_naming).count());
        named.iter().zip(COLOURS).for_each(|((name, series, _), colour)| self.area(name, series, colour));
        if let Some((_, first, _)) = rest.first() {
            let total: Vec<f64> = (0..first.len()).map(|t| rest.iter().map(|(_, series, _)| series[t]).sum()).collect();
            self.area(&format!("{} {}{noun}", rest.len(), if named.is_empty() { "" } else { "other " }), &total, GREY);
        }
    }

    pub fn line(&mut self, name: &str, series: &[f64], colour: &str, dash: &str) {
        // A thick line over many points would cover what lies behind it.
        let width = if self.axis.runs(series).len() > 400 { 0.4 } else { 2.0 };
        self.add(name, series, json!({"line": {"width": width, "shape": "hvh", "color": colour, "dash": dash}}));
    }

    pub fn band(&mut self, [low, high]: [(&str, &[f64]); 2]) {
        let line = json!({"width": 1, "shape": "hvh", "color": BLUE});
        self.add(low.0, low.1, json!({"line": line}));
        self.add(high.0, high.1, json!({"line": line, "fill": "tonexty", "fillcolor": "rgba(68,119,170,0.2)"}));
    }

    fn add(&mut self, name: &str, series: &[f64], style: Value) {
        let trace = json!({"name": label(name), "y": self.axis.means(series), "mode": "lines", "yhoverformat": ",.2f"});
        self.traces.push(merged([trace, self.axis.positions(), style]));
    }

    pub fn finish(self, height: usize) -> Markup {
        let y = json!({"title": {"text": label(self.unit)}, "rangemode": "tozero"});
        figure(self.traces, json!({"xaxis": self.axis.layout(), "yaxis": y, "hovermode": "x unified"}), height)
    }
}

pub fn figure(traces: Vec<Value>, layout: Value, height: usize) -> Markup {
    html! { figure style=(format!("height:{height}px")) { (data(&json!({"data": traces, "layout": layout}))) } }
}

/// One object with the members of all.
pub fn merged(objects: impl IntoIterator<Item = Value>) -> Value {
    let members = |object: Value| if let Value::Object(members) = object { members } else { Default::default() };
    Value::Object(objects.into_iter().flat_map(members).collect())
}
