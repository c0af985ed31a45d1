//! Writes a pass over the data with `for`, `while`, `fold` or a chain of iterators.

use super::draft::{Draft, Pass, Total};
use super::program::draw::Data;

/// The statements that leave the pass's totals in scope.
pub fn write(draft: &mut Draft, pass: &Pass) -> String {
    let stages: String = pass
        .stages
        .iter()
        .map(|stage| stage.code.as_str())
        .collect();
    let indexed = pass.data == Data::Neighbours || draft.one_in(3);
    let adaptor = pass
        .adaptor
        .map_or(String::new(), |name| format!(".{name}(#count)"));
    let (mut code, mut reads) = (pass.before.clone(), String::new());
    let (source, pattern, slot) = if indexed {
        // Where the lists are uneven, the second of these can panic.
        let last = pass.lists[pass.lists.len() - 1].0;
        code += &match pass.lists.len() > 1 && draft.rng.bool() {
            true => format!("let len = #xs.len().min(#{last}.len());"),
            false => format!("let len = #{last}.len();"),
        };
        reads.extend(
            pass.lists
                .iter()
                .map(|(list, item)| format!("let {item} = #{list}[i];")),
        );
        (
            if adaptor.is_empty() {
                "0..len".into()
            } else {
                format!("(0..len){adaptor}")
            },
            "i".into(),
            "#xs[i]",
        )
    } else {
        let (mut source, mut pattern) = ("#xs.iter()".to_owned(), "&x".to_owned());
        if pass.after.contains("SLOT") {
            (source, pattern, reads) = (
                "#xs.iter_mut()".into(),
                "slot".into(),
                "let x = *slot;".into(),
            );
        }
        for (list, item) in &pass.lists[1..] {
            (source, pattern) = (
                format!("{source}.zip(#{list}.iter())"),
                format!("({pattern}, &{item})"),
            );
        }
        let changed = ["x", "y"]
            .into_iter()
            .filter(|item| draft.mutable.contains(item));
        reads.extend(changed.map(|item| format!("let {item} = {item};")));
        (source + &adaptor, pattern, "*slot")
    };

    let each = |text: &dyn Fn(&Total) -> String| pass.totals.iter().map(text).collect::<Vec<_>>();
    let condition = pass.conditions.join(" && ");
    let additions =
        each(&|total| format!("{} {}= {};", total.name, total.operator, total.term)).concat();
    let work = format!("{stages}{additions}{}", pass.after.replace("SLOT", slot));
    let form = draft.rng.u8(..4);
    let leaves = work.contains("return") || work.contains("break");

    if form == 0 && !indexed && !pass.detailed && pass.after.is_empty() {
        let filter = if condition.is_empty() {
            condition
        } else {
            format!(".filter(|&{pattern}| {condition})")
        };
        let chains = each(&|Total {
                                name,
                                start,
                                operator,
                                term,
                            }| {
            let start = if start.contains('#') {
                format!("{start} {operator}")
            } else {
                String::new()
            };
            let method = if *operator == '*' { "product" } else { "sum" };
            format!(
                "let {name} = {start} {source}{filter}.map(|{pattern}| {{ {stages} {term} }}).{method}::<F>();"
            )
        });
        return code + &chains.concat();
    }
    let folded = form == 1 && !leaves;
    let body = match condition.is_empty() {
        true => format!("{reads}{work}"),
        false if folded || draft.rng.bool() => format!("{reads} if {condition} {{ {work} }}"),
        false => format!("{reads} if !({condition}) {{ continue; }} {work}"),
    };
    if folded {
        let tuple = |parts: Vec<String>| {
            if parts.len() > 1 {
                format!("({})", parts.join(", "))
            } else {
                parts.concat()
            }
        };
        let (names, starts) = (
            tuple(each(&|total| total.name.into())),
            tuple(each(&|total| total.start.clone())),
        );
        let (changing, kinds) = (
            tuple(each(&|total| format!("mut {}", total.name))),
            tuple(each(&|_| "F".into())),
        );
        let bound = if draft.mutable.is_empty() {
            &names
        } else {
            &changing
        };
        return format!(
            "{code} let {bound} = ({source}).fold({starts}, |{changing}: {kinds}, {pattern}| {{ {body} {names} }});"
        );
    }
    code += &each(&|total| format!("let mut {}: F = {};", total.name, total.start)).concat();
    if !indexed || form == 2 {
        return format!("{code} for {pattern} in {source} {{ {body} }}");
    }
    let (first, end, step) = match pass.adaptor {
        Some("skip") => ("#count", "len", "1"),
        Some("take") => ("0", "len.min(#count)", "1"),
        Some(_) => ("0", "len", "#count"),
        None => ("0", "len", "1"),
    };
    let body = body.replace("continue;", &format!("i += {step}; continue;"));
    format!("{code} let mut i = {first}; while i < {end} {{ {body} i += {step}; }}")
}
