//! Drivers that make the values of other crates: by a call that the crate itself shows, or by a
//! conversion from plain floats, if the compiler finds that the type has it.

use std::collections::BTreeMap;

use ofp_syntax::{full_line, shape};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;

use super::excerpts::{HOLE, cut, with_holes};
use super::shapes::{Context, head};
use super::{Draft, Driver, Form, Gives, Plan, adding, as_expression};
use crate::index::{Compiled, Placed};

/// What vectors, matrices and arrays are converted from, with `F` for a float.
const SOURCES: [&str; 11] = [
    "[F; 2]",
    "[F; 3]",
    "[F; 4]",
    "[[F; 2]; 2]",
    "[[F; 3]; 3]",
    "[[F; 4]; 4]",
    "Vec<F>",
    "Vec<[F; 2]>",
    "Vec<[F; 3]>",
    "&'static [F]",
    "&'static [[F; 3]]",
];

/// The usual constructors of types that no floats convert to, with `#` for a float. A rotation is
/// made from angles, so that it has unit length.
const CONSTRUCTORS: [(&str, &str); 4] = [
    ("Duration", "from_secs_f64(#)"),
    ("Complex Complex32 Complex64", "new(#, #)"),
    ("UnitQuaternion Rotation3", "from_euler_angles(#, #, #)"),
    ("Quat DQuat", "from_scaled_axis([#, #, #].into())"),
];

/// For each type name, the first call in the crate such as `Vec3::new(1.0, 0.0, 2.0)` with the most
/// arguments: the function, and how many it takes.
fn note_constructors(stream: TokenStream, found: &mut BTreeMap<String, (String, usize)>) {
    let tokens: Vec<_> = stream.into_iter().collect();
    for (at, token) in tokens.iter().enumerate() {
        let TokenTree::Group(group) = token else {
            continue;
        };
        if let [
            ..,
            TokenTree::Ident(owner),
            TokenTree::Punct(_),
            TokenTree::Punct(_),
            TokenTree::Ident(name),
        ] = &tokens[..at]
            && group.delimiter() == Delimiter::Parenthesis
        {
            let mut literals = Vec::new();
            let rest = with_holes(group.stream(), &mut literals)
                .to_string()
                .replace(HOLE, "");
            let known = found.get(&owner.to_string()).map(|(_, count)| *count);
            let makes_one =
                !literals.is_empty() || ["new", "default", "identity"].iter().any(|it| name == it);
            if makes_one && Some(literals.len()) > known && rest.chars().all(|it| ", ".contains(it))
            {
                found.insert(owner.to_string(), (name.to_string(), literals.len()));
            }
        }
        note_constructors(group.stream(), found);
    }
}

/// The types that one which a driver takes may turn out to be: itself, or for `Vector3<T>` that of
/// each float. None if it has other parameters, or is the crate's own.
fn instances(ty: &str) -> Vec<String> {
    let is_foreign = ty.contains("::") && !ty.contains("crate::") && !ty.starts_with('<');
    let Some(parsed) = syn::parse_str(ty).ok().filter(|_| is_foreign) else {
        return Vec::new();
    };
    let is_parameter = |it: &String| it.starts_with(char::is_uppercase) && !it.contains("::");
    match &Vec::from_iter(head(&parsed).1.into_iter().map(full_line))[..] {
        [only] if is_parameter(only) => {
            let start = ty.split('<').next().unwrap_or_default();
            ["f64", "f32"]
                .map(|float| format!("{start}<{float}>"))
                .into()
        }
        arguments if arguments.iter().any(is_parameter) => Vec::new(),
        _ => vec![ty.into()],
    }
}

/// Adds makers for each of these types that is another crate's.
pub fn add_makers(index: &Compiled<'_>, types: &BTreeMap<String, &Placed>, plan: &mut Plan) {
    let each = types
        .iter()
        .flat_map(|(ty, placed)| instances(ty).into_iter().map(move |ty| (ty, *placed)));
    let (types, mut shown): (BTreeMap<_, _>, _) = (each.collect(), BTreeMap::new());
    for placed in index.items.iter().filter(|_| !types.is_empty()) {
        note_constructors(placed.item.to_token_stream(), &mut shown);
    }
    for (ty, placed) in &types {
        let Ok(parsed) = syn::parse_str(ty) else {
            continue;
        };
        let (name, arguments) = head(&parsed);
        let usual = CONSTRUCTORS
            .iter()
            .find(|(names, _)| names.split(' ').any(|it| it == name));
        let usual = usual.map(|(_, call)| call.replace('#', HOLE));
        let own = shown.get(&name);
        let is_varied = own.is_some_and(|(_, count)| *count > 0) || usual.is_some();
        let own =
            own.map(|(function, count)| format!("{function}({})", vec![HOLE; *count].join(", ")));
        if let Some(call) = usual
            .or(own)
            .filter(|_| arguments.iter().all(|it| shape::float_type(it).is_some()))
        {
            add_call(index, placed, ty, &call, plan);
        }
        if !is_varied
            && !["std::", "core::", "alloc::"]
                .iter()
                .any(|it| ty.starts_with(it))
        {
            let floats = [["f64", "f32"], ["f32", "f64"]]
                .into_iter()
                .filter(|[_, other]| !ty.contains(other));
            for source in floats.flat_map(|[float, _]| SOURCES.map(|it| it.replace('F', float))) {
                add_conversion(index, placed, ty, &source, plan);
            }
        }
    }
}

/// Adds a driver that makes this call of one of the type's functions.
fn add_call(index: &Compiled<'_>, placed: &Placed, ty: &str, call: &str, plan: &mut Plan) {
    let (text, count) = (
        format!("{}::{call}", as_expression(ty)),
        call.matches(HOLE).count(),
    );
    let (excerpt, code) = cut(&text, &vec![(1.0, String::new()); count], Vec::new());
    let before = if count > 0 {
        "let __l = t.literals()?;"
    } else {
        ""
    };
    let body = adding(&[], Some(ty), [before, &code, "", "t.give(r);"]);
    let mut draft = Draft::new(
        placed,
        format!("{{ let k = {}; {body} }}", plan.drivers.len()),
    );
    let runs = plan.effects.add_excerpt(index, &placed.module, &text);
    draft.drivers.push(Driver {
        runs: vec![runs],
        ..draft.driver(Form::Excerpt(excerpt), Vec::new(), Gives::Result(""))
    });
    plan.add(draft);
}

/// Adds a driver that converts to the type, which the executable has only if that compiles.
fn add_conversion(
    index: &Compiled<'_>,
    placed: &Placed,
    ty: &str,
    source: &str,
    plan: &mut Plan,
) -> Option<()> {
    let (context, mut takes) = (
        Context {
            index,
            module: &placed.module,
        },
        Vec::new(),
    );
    let (shape, code) = context
        .shape(&syn::parse_str(source).ok()?, &mut takes)
        .ok()?;
    let source = source.replace("Vec", "std::vec::Vec");
    let body = adding(
        &takes,
        Some("T"),
        [
            &format!("let a: {source} = {code};"),
            "T::from(a)",
            "",
            "t.give(r);",
        ],
    );
    let method = "fn __ofp_add(&self, d: &mut __d::Drivers, k: u32)";
    let code = format!(
        "{{ struct __P<T>(std::marker::PhantomData<T>); trait __Met {{ {method}; }} \
         impl<T: 'static + std::convert::From<{source}>> __Met for __P<T> {{ {method} {{ {body} }} }} \
         (&__P::<{ty}>(std::marker::PhantomData)).__ofp_add(d, {}); }}",
        plan.drivers.len()
    );
    let (mut draft, path) = (
        Draft::new(placed, code),
        format!("{}::from", as_expression(ty)),
    );
    let runs = plan.effects.add_excerpt(index, &placed.module, &path);
    draft.drivers.push(Driver {
        runs: vec![runs],
        needs_suffixes: true,
        ..draft.driver(
            Form::Function(path),
            vec![(String::new(), shape)],
            Gives::Result(""),
        )
    });
    plan.add(draft);
    Some(())
}
