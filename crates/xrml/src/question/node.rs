//! The tree behind every part of a question.

use xrml_syntax::internal::limits;

#[derive(Debug, Clone)]
pub(super) struct Name {
    pub namespace: String,
    pub local: String,
}

/// What a node is. Each comment gives the children.
#[derive(Debug, Clone)]
pub(super) enum Form {
    Name(String),
    Fingerprint(String),
    Rsa {
        modulus: Vec<u8>,
        exponent: Vec<u8>,
    },
    Anyone,
    Right(String),
    Uri(String),
    Property(String),
    Text(String),
    QName(Name),
    Variable(String),
    /// The resource of a right that takes none.
    Absent,
    /// principals…
    Set,
    /// content…
    Element(Name, Vec<(Name, String)>),
    /// principal, right, resource
    Perm,
    /// principal, property
    Has,
    /// issuers, conclusion
    Said,
    /// question
    Not,
    /// conclusion, conditions…; with the names of its variables
    Grant(Vec<String>),
    /// Stands for what was past the limit of nesting, so that no tree is too deep to copy or drop.
    TooDeep,
}

#[derive(Debug, Clone)]
pub(super) struct Node {
    pub form: Form,
    pub children: Vec<Node>,
    height: usize,
}

impl Node {
    pub fn leaf(form: Form) -> Node {
        Node { form, children: Vec::new(), height: 0 }
    }

    pub fn new(form: Form, children: impl IntoIterator<Item = Node>) -> Node {
        children.into_iter().fold(Node::leaf(form), Node::with)
    }

    pub fn with(mut self, child: Node) -> Node {
        let child = if child.height < limits::NESTING { child } else { Node::leaf(Form::TooDeep) };
        self.height = self.height.max(child.height + 1);
        self.children.push(child);
        self
    }
}
