//! The reports. One view of each function feeds the text, the JSON and the page.

mod branches;
pub mod html;
mod number;
mod plot;
pub mod text;
mod view;
mod viewer;
mod wording;

use std::collections::HashMap;

use anyhow::Result;
use serde::Serialize;

pub use view::FunctionView;
pub use wording::replacement_facts;

use crate::analysis::Analysis;

/// Rises when a field of the JSON is removed or changes its meaning.
const JSON_VERSION: u32 = 1;

/// A view for each entry of each analysis, in order.
pub fn views(analyses: &[Analysis<'_>]) -> Vec<FunctionView> {
    let mut views = Vec::new();
    for analysis in analyses {
        let viewer = viewer::Viewer::new(analysis);
        views.extend(analysis.entries.iter().map(|entry| viewer.function(entry)));
    }
    let mut seen = HashMap::new();
    for view in &mut views {
        let times = seen
            .entry(view.id.clone())
            .and_modify(|n| *n += 1)
            .or_insert(1);
        if *times > 1 {
            view.id += &format!("#{times}");
        }
    }
    views
}

/// The most harmful first, and otherwise in source order.
pub fn ranked(views: &[FunctionView]) -> Vec<&FunctionView> {
    let mut ranked: Vec<_> = views.iter().collect();
    ranked.sort_by_key(|view| std::cmp::Reverse(view.harm()));
    ranked
}

/// The output of `report --json`.
pub fn json(functions: &[FunctionView]) -> Result<String> {
    #[derive(Serialize)]
    struct Report<'a> {
        version: u32,
        functions: &'a [FunctionView],
    }
    let version = JSON_VERSION;
    Ok(serde_json::to_string_pretty(&Report {
        version,
        functions,
    })?)
}
