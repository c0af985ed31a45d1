//! The reports. One view of each function feeds the text, the JSON, the SARIF and the page.

mod branches;
pub mod causes;
pub mod fixes;
pub mod html;
mod inputs;
pub mod listing;
mod markup;
mod plot;
pub mod sarif;
pub mod story;
pub mod text;
mod view;
mod viewer;
pub mod wording;

use std::collections::HashMap;

use anyhow::Result;
use serde::Serialize;

pub use view::FunctionView;

use crate::judge::Analysis;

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
