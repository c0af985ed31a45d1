//! What a function's arguments are made of, read from its signature.

use ofp_core::model::FloatType;
use syn::{FnArg, GenericArgument, Ident, Item, PathArguments, Type};

use crate::index::items::{Definition, Items, Surroundings, traits};
use crate::interpreter::machine::LONGEST_RECORD;

/// How deeply types may nest, which also ends a recursive one.
const DEEPEST: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar {
    /// `None` if it is generic.
    Float(Option<FloatType>),
    /// Its least and greatest values.
    Int(i64, i64),
    /// A `bool` or an enum without fields, and how many values it has.
    Choice(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Container {
    Slice,
    /// A `Vec` or a boxed slice.
    Owned,
    Deque,
    /// `None` if its length is generic.
    Array(Option<usize>),
    Iterator,
}

pub enum Shape<'a> {
    Column(usize),
    Variant(usize, &'a Surroundings, &'a syn::ItemEnum),
    List(usize, Box<Self>),
    Array(Vec<Self>),
    Tuple(Vec<Self>),
    Struct(&'a Surroundings, &'a syn::ItemStruct, Vec<Self>),
    /// Whether it is mutable, and what it refers to.
    Ref(bool, Box<Self>),
    /// Its number among the options, and its content.
    Option(usize, Box<Self>),
    Opaque,
}

/// A scalar, or the same field of every item of a list.
pub struct Column {
    /// With `[]` for each list, as in `ring[].x`.
    pub path: String,
    pub scalar: Scalar,
    /// The lists around it, outermost first.
    pub lists: Vec<usize>,
}

impl Column {
    /// The name of one of its values.
    pub fn name(&self, lengths: &[usize], mut row: usize) -> String {
        let mut name = self.path.clone();
        for &list in self.lists.iter().rev() {
            let at = name.rfind("[]").unwrap_or(0);
            name.insert_str(at + 1, &(row % lengths[list]).to_string());
            row /= lengths[list];
        }
        name
    }

    pub fn count(&self, lengths: &[usize]) -> usize {
        self.lists.iter().map(|&list| lengths[list]).product()
    }

    /// Whether it holds the floats of a list.
    pub fn is_data(&self) -> bool {
        !self.lists.is_empty() && matches!(self.scalar, Scalar::Float(_))
    }
}

pub struct List {
    pub path: String,
    pub container: Container,
}

#[derive(Default)]
pub struct Layout<'a> {
    pub parameters: Vec<(String, Shape<'a>)>,
    pub columns: Vec<Column>,
    pub lists: Vec<List>,
    /// How many of its types are an `Option`.
    pub options: usize,
}

/// What the names of a type's parameters stand for.
struct Context<'a, 'c> {
    home: &'a Surroundings,
    arguments: Vec<(&'a Ident, &'a Type)>,
    /// Where those arguments were written; `None` in the signature itself.
    outer: Option<&'c Self>,
}

struct Reader<'a> {
    items: &'a Items,
    function: &'a Definition,
    /// A name that is taken for a generic float.
    open_float: Option<&'a str>,
    layout: Layout<'a>,
    around: Vec<usize>,
    depth: usize,
}

impl<'a> Layout<'a> {
    pub fn of(items: &'a Items, function: &'a Definition) -> Self {
        Self::with_open_float(items, function, None)
    }

    /// The same where a name, such as an alias that a feature chooses, may be either float type.
    pub fn with_open_float(
        items: &'a Items,
        function: &'a Definition,
        open_float: Option<&'a str>,
    ) -> Self {
        let mut reader = Reader {
            items,
            function,
            open_float,
            layout: Self::default(),
            around: Vec::new(),
            depth: 0,
        };
        let context = Context {
            home: &function.home,
            arguments: Vec::new(),
            outer: None,
        };
        for input in &function.signature.inputs {
            let parameter = match input {
                FnArg::Receiver(receiver) => {
                    let owner = function.home.owner.as_ref();
                    let shape =
                        owner.map_or(Shape::Opaque, |ty| reader.shape(ty, "self", &context));
                    (
                        "self".into(),
                        match &receiver.kind {
                            syn::ReceiverKind::Reference(_, _, mutable) => {
                                Shape::Ref(mutable.is_some(), shape.into())
                            }
                            _ => shape,
                        },
                    )
                }
                FnArg::Typed(typed) => {
                    let name = ofp_syntax::one_line(&typed.pat);
                    let name = name.trim_start_matches("mut ").to_string();
                    let shape = reader.shape(&typed.ty, &name, &context);
                    (name, shape)
                }
            };
            reader.layout.parameters.push(parameter);
        }
        reader.layout
    }

    /// Whether a function can change what the caller sees through an argument of this shape.
    pub fn is_writable(&self, shape: &Shape<'_>) -> bool {
        match shape {
            // What is left of an iterator is not compared: no cure reads one further.
            Shape::Ref(true, to) => match &**to {
                Shape::List(list, of) if self.lists[*list].container == Container::Iterator => {
                    self.is_writable(of)
                }
                _ => true,
            },
            Shape::List(_, inner) | Shape::Option(_, inner) => self.is_writable(inner),
            Shape::Array(parts) | Shape::Tuple(parts) | Shape::Struct(_, _, parts) => {
                parts.iter().any(|part| self.is_writable(part))
            }
            Shape::Ref(false, _) | Shape::Column(_) | Shape::Variant(..) | Shape::Opaque => false,
        }
    }

    /// The lists that are in no other, and whose types leave their lengths open.
    pub fn open_lists(&self) -> Vec<usize> {
        let is_open = |&list: &usize| {
            !matches!(self.lists[list].container, Container::Array(Some(_)))
                && !self.lists[list].path.contains("[]")
        };
        (0..self.lists.len()).filter(is_open).collect()
    }

    pub fn is_generic(&self) -> bool {
        self.columns.iter().any(|c| c.scalar == Scalar::Float(None))
    }
}

impl<'a> Reader<'a> {
    fn column(&mut self, path: &str, scalar: Scalar) -> usize {
        self.layout.columns.push(Column {
            path: path.into(),
            scalar,
            lists: self.around.clone(),
        });
        self.layout.columns.len() - 1
    }

    /// A list of `f64`, unless the type of its items is given.
    fn list(
        &mut self,
        container: Container,
        of: Option<&'a Type>,
        path: &str,
        context: &Context<'a, '_>,
    ) -> Shape<'a> {
        let (list, items) = (self.layout.lists.len(), format!("{path}[]"));
        let path = path.into();
        self.layout.lists.push(List { path, container });
        self.around.push(list);
        let of = match of {
            Some(of) => self.shape(of, &items, context),
            None => Shape::Column(self.column(&items, Scalar::Float(Some(FloatType::F64)))),
        };
        self.around.pop();
        Shape::List(list, of.into())
    }

    fn shape(&mut self, ty: &'a Type, path: &str, context: &Context<'a, '_>) -> Shape<'a> {
        if self.depth == DEEPEST {
            return Shape::Opaque;
        }
        self.depth += 1;
        let shape = match ty {
            Type::Paren(inner) => self.shape(&inner.elem, path, context),
            Type::Reference(to) => Shape::Ref(
                to.mutability.is_some(),
                self.shape(&to.elem, path, context).into(),
            ),
            Type::Slice(slice) => self.list(Container::Slice, Some(&slice.elem), path, context),
            Type::Array(array) => {
                match ofp_syntax::shape::literal(&array.len).map(|(n, _)| n as usize) {
                    Some(length) if length <= LONGEST_RECORD => {
                        let item = |i| self.shape(&array.elem, &format!("{path}[{i}]"), context);
                        Shape::Array((0..length).map(item).collect())
                    }
                    length => self.list(Container::Array(length), Some(&array.elem), path, context),
                }
            }
            Type::Tuple(tuple) => {
                let item = |(i, ty)| self.shape(ty, &format!("{path}.{i}"), context);
                Shape::Tuple(tuple.elems.iter().enumerate().map(item).collect())
            }
            Type::ImplTrait(any) => self.bounded(traits(&any.bounds).collect(), path, context),
            Type::Path(named) => match named.path.segments.last() {
                Some(last) => self.named(last, path, context),
                None => Shape::Opaque,
            },
            _ => Shape::Opaque,
        };
        self.depth -= 1;
        shape
    }

    /// A type that is known by its traits: a source of items, or else a float.
    fn bounded(
        &mut self,
        bounds: Vec<&'a syn::Path>,
        path: &str,
        context: &Context<'a, '_>,
    ) -> Shape<'a> {
        for last in bounds.iter().filter_map(|bound| bound.segments.last()) {
            let (name, inner) = (last.ident.to_string(), type_arguments(last).next());
            match inner {
                _ if name.ends_with("Iterator") => {
                    return self.list(Container::Iterator, inner, path, context);
                }
                Some(slice @ Type::Slice(_)) if name == "AsRef" => {
                    return Shape::Ref(false, self.shape(slice, path, context).into());
                }
                _ if name.starts_with("Fn") || name.contains("Rng") => return Shape::Opaque,
                _ => {}
            }
        }
        Shape::Column(self.column(path, Scalar::Float(None)))
    }

    fn named(
        &mut self,
        last: &'a syn::PathSegment,
        path: &str,
        context: &Context<'a, '_>,
    ) -> Shape<'a> {
        let (ident, first) = (&last.ident, type_arguments(last).next());
        match (
            context.outer,
            context.arguments.iter().find(|(name, _)| *name == ident),
        ) {
            (Some(outer), Some((_, ty))) => return self.shape(ty, path, outer),
            (None, _) if let Some(bounds) = self.function.bounds(ident) => {
                return self.bounded(bounds, path, context);
            }
            (None, _)
                if ident == "Self"
                    && let Some(owner) = &self.function.home.owner =>
            {
                return self.shape(owner, path, context);
            }
            _ => {}
        }
        let name = ident.to_string();
        let scalar = match (name.as_str(), first) {
            ("f32", _) => Scalar::Float(Some(FloatType::F32)),
            ("f64", _) => Scalar::Float(Some(FloatType::F64)),
            (name, _) if Some(name) == self.open_float => Scalar::Float(None),
            ("bool", _) => Scalar::Choice(2),
            ("Vec", _) => return self.list(Container::Owned, first, path, context),
            ("VecDeque", _) => return self.list(Container::Deque, first, path, context),
            ("Box", Some(Type::Slice(slice))) => {
                return self.list(Container::Owned, Some(&slice.elem), path, context);
            }
            ("Option", Some(content)) => {
                let content = self.shape(content, path, context);
                self.layout.options += 1;
                return Shape::Option(self.layout.options - 1, content.into());
            }
            _ => match crate::interpreter::machine::integer_range(&name) {
                Ok((least, most)) => Scalar::Int(least, most),
                Err(_) => return self.declared(last, path, context),
            },
        };
        Shape::Column(self.column(path, scalar))
    }

    /// A type of the package's own.
    fn declared(
        &mut self,
        last: &'a syn::PathSegment,
        path: &str,
        context: &Context<'a, '_>,
    ) -> Shape<'a> {
        let Some((home, item)) = self.items.item(&last.ident, context.home) else {
            return Shape::Opaque;
        };
        let inside = |generics: &'a syn::Generics| {
            let given = type_arguments(last)
                .map(Some)
                .chain(std::iter::repeat(None));
            let pairs = generics
                .type_params()
                .zip(given)
                .filter_map(|(parameter, given)| {
                    Some((
                        &parameter.ident,
                        given.or(parameter.default.as_ref().map(|(_, ty)| ty))?,
                    ))
                });
            Context {
                home,
                arguments: pairs.collect(),
                outer: Some(context),
            }
        };
        match item {
            Item::Type(alias) => self.shape(&alias.ty, path, &inside(&alias.generics)),
            Item::Struct(item) => {
                let context = inside(&item.generics);
                let fields = item.fields.iter().enumerate().map(|(i, field)| {
                    let name = field.ident.as_ref().map_or(i.to_string(), Ident::to_string);
                    self.shape(&field.ty, &format!("{path}.{name}"), &context)
                });
                Shape::Struct(home, item, fields.collect())
            }
            Item::Enum(item)
                if !item.variants.is_empty()
                    && item.variants.iter().all(|v| v.fields.is_empty()) =>
            {
                Shape::Variant(
                    self.column(path, Scalar::Choice(item.variants.len())),
                    home,
                    item,
                )
            }
            _ => Shape::Opaque,
        }
    }
}

fn type_arguments(segment: &syn::PathSegment) -> impl Iterator<Item = &Type> {
    let arguments = match &segment.arguments {
        PathArguments::AngleBracketed(list) => Some(&list.args),
        _ => None,
    };
    arguments
        .into_iter()
        .flatten()
        .filter_map(|argument| match argument {
            GenericArgument::Type(ty) => Some(ty),
            GenericArgument::AssocType(named) => Some(&named.ty),
            _ => None,
        })
}
