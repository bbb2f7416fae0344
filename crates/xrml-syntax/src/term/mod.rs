//! Interned terms. Equal terms, up to the names of bound variables, have the same [`Term`].

mod atoms;
mod build;
mod intern;
mod node;
mod prefetch;
mod sort;
mod store;
mod typed;
mod vocabulary;

pub(crate) use atoms::AtomKey;
pub use build::Grant;
pub(crate) use node::SHORT_TEXT;
pub use store::Terms;
pub use vocabulary::{name, namespace};

/// A handle to a term in a [`Terms`]. A term's children have smaller handles than it has.
///
/// Its low two bits are the term's [`Class`], which answers the commonest questions without a visit to memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Term(u32);

#[derive(Clone, Copy)]
enum Class {
    Ground = 0,
    HoldsMeta = 1,
    /// A `Name` of size 1. Large stores hold very many, in no order.
    ShortName = 2,
    Meta = 3,
}

impl Term {
    #[inline]
    const fn new(index: usize, class: Class) -> Term {
        Term((index as u32) << 2 | class as u32)
    }

    #[inline]
    fn is(self, class: Class) -> bool {
        self.0 & 3 == class as u32
    }

    /// Indexes are dense, so that they can index arrays.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize >> 2
    }

    /// Whether the term holds no `Meta`.
    #[inline]
    pub fn is_ground(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub fn is_meta(self) -> bool {
        self.is(Class::Meta)
    }
}

pub type TermList = smallvec::SmallVec<[Term; 8]>;

/// What a term is. Each comment gives the children.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    // Atoms, which hold text.
    Text,
    /// A principal known only by name.
    Name,
    /// The holder of the key with this fingerprint.
    Key,
    /// A digital resource.
    Uri,
    Property,
    /// A right that is named by a URI.
    Right,

    /// Stands for an optional part that is not there.
    Absent,
    /// The principal of a grant that names none.
    Anyone,
    List,
    /// namespace, local name
    QName,
    /// name, attributes…, content…: any element without a kind of its own
    Element,
    /// name, text
    Attribute,

    /// A bound variable. Its number holds how many blocks up it is declared, and its place there.
    Var,
    /// sort: a variable that the evaluator may bind
    Meta,
    /// sort, patterns…
    Binder,

    /// principals…, sorted, distinct and never just one
    Set,
    /// principal: issuers who must act together
    Jointly,
    /// principal, right, resource
    Perm,
    /// conclusion or `Requires`
    Not,
    /// conditions…, never just one
    All,
    /// conclusion, trust root: `Said`, or a bare condition when the root is absent
    Requires,
    /// grant, trust root
    Exists,
    /// principal
    Issuers,
    /// grants…
    Roots,

    /// binders, control, condition, head. It is a block of variables.
    Grant,
    /// principal, grants…: the head of a grant group
    Group,
    /// element: the head of an encrypted grant
    Encrypted,
    /// constraints…: a delegation control
    Control,
    /// A constraint. Its number is the depth.
    Depth,
    /// binders, principals…: a constraint. It is a block of variables.
    To,

    /// expression, language, then a list of prefix and namespace for each prefix used
    XPath,
    /// property, trust root
    Has,
    /// term
    Equals,
    /// patterns…: a part of a grant pattern that is not given exactly
    Matching,
    /// principal, right, resource, condition, expressions…
    GrantPattern,
    /// principal, condition, list of members, expressions…
    GroupPattern,

    /// The evaluator's own. Its number says which.
    Tagged,
}

impl Kind {
    #[inline]
    pub fn is_atom(self) -> bool {
        matches!(self, Kind::Text | Kind::Name | Kind::Key | Kind::Uri | Kind::Property | Kind::Right)
    }

    #[inline]
    pub fn is_block(self) -> bool {
        matches!(self, Kind::Grant | Kind::To)
    }
}
