//! Nodes with properties. Values stay text until they are asked for, so a fragment, or a board file
//! whose includes are missing, reads as well as a whole tree.

use super::preprocess::Source;
use super::value::Property;
use anyhow::{Result, ensure};
use std::collections::HashMap;

/// Real trees are about ten deep, with a few thousand nodes.
const MOST_DEPTH: usize = 64;
const MOST_NODES: usize = 100_000;

/// An index into `Tree::nodes`.
pub type NodeId = usize;
pub const ROOT: NodeId = 0;

/// What a scanner finds, whatever the syntax.
pub enum Statement<'a> {
    Open {
        name: &'a str,
        labels: Vec<&'a str>,
        line: usize,
    },
    /// `fault` is told only to whoever asks for the value: prose around a snippet is full of them.
    Set {
        name: &'a str,
        value: &'a str,
        line: usize,
        fault: Option<&'static str>,
    },
    Unset(&'a str),
    DeleteNode(&'a str),
    Close,
    /// Lines are left out here.
    Gap {
        line: usize,
    },
}

#[derive(Default)]
pub struct Node<'a> {
    /// Empty where the line that opened it is not in the input.
    pub name: &'a str,
    pub label: Option<&'a str>,
    pub line: usize,
    pub parent: Option<NodeId>,
    pub children: Vec<NodeId>,
    /// The children that are ports or endpoints.
    pub ports: Vec<NodeId>,
    /// Whether the input shows both its start and its end.
    pub is_whole: bool,
    /// By name in lower case.
    properties: HashMap<String, Property<'a>>,
    deleted: bool,
    /// The block that it last appeared in.
    block: usize,
}

pub struct Tree<'a> {
    pub nodes: Vec<Node<'a>>,
    pub source: &'a Source,
    by_label: HashMap<&'a str, NodeId>,
    by_name: HashMap<(NodeId, &'a str), NodeId>,
    by_phandle: HashMap<u32, NodeId>,
    /// The nodes that point to a node, by the name of the property that does.
    pointers: HashMap<(NodeId, &'a str), Vec<NodeId>>,
}

/// One pair of braces. A later block may override an earlier one, but not itself.
#[derive(Clone, Copy)]
struct Block {
    node: NodeId,
    number: usize,
}

impl<'a> Statement<'a> {
    pub fn open(name: &'a str, line: usize) -> Self {
        Self::Open {
            name,
            labels: Vec::new(),
            line,
        }
    }

    pub fn set(name: &'a str, value: &'a str, line: usize) -> Self {
        Self::Set {
            name,
            value,
            line,
            fault: None,
        }
    }
}

impl<'a> Node<'a> {
    pub fn is_named(&self, start: &str) -> bool {
        let name = self.name.get(..start.len());
        name.is_some_and(|name| name.eq_ignore_ascii_case(start))
    }

    pub fn is_port(&self) -> bool {
        self.is_named("port") || self.is_named("endpoint")
    }

    pub fn may_hold_panel(&self) -> bool {
        // An overlay's parameters have the names of the figures that they set.
        !self.is_named("__overrides__")
            && (!self.properties.is_empty() || self.is_named("panel-timing"))
    }

    pub fn properties(&self) -> impl Iterator<Item = (&String, &Property<'a>)> {
        self.properties.iter()
    }
}

impl<'a> Tree<'a> {
    pub fn build(source: &'a Source, statements: Vec<Statement<'a>>) -> Result<Self> {
        let mut tree = Self {
            nodes: vec![Node::default()],
            source,
            by_label: HashMap::new(),
            by_name: HashMap::new(),
            by_phandle: HashMap::new(),
            pointers: HashMap::new(),
        };
        // A paste can start anywhere, so its top is a node of unknown name, and not the root.
        let mut block = Block {
            node: tree.add(ROOT, "", 1),
            number: 0,
        };
        let mut around: Vec<Block> = Vec::new();
        let (mut last_line, mut gap_line) = (1, 0);
        for (statement, number) in statements.into_iter().zip(1..) {
            match statement {
                Statement::Open { name, labels, line } => {
                    around.push(block);
                    block = Block {
                        node: tree.open(block, name, labels, line),
                        number,
                    };
                    last_line = line;
                }
                Statement::Set {
                    name,
                    value,
                    line,
                    fault,
                } => {
                    let property = Property {
                        name,
                        value,
                        line,
                        fault,
                        block: block.number,
                        rival_line: None,
                        source,
                    };
                    tree.set(block.node, property);
                    last_line = line;
                }
                Statement::Unset(name) => {
                    tree.nodes[block.node]
                        .properties
                        .remove(&name.to_ascii_lowercase());
                }
                Statement::DeleteNode(name) => {
                    if let Some(id) = tree.child(block.node, name).or(tree.resolve(name)) {
                        tree.nodes[id].deleted = true;
                    }
                }
                Statement::Close => {
                    let closed = &mut tree.nodes[block.node];
                    closed.is_whole = !around.is_empty() && closed.line != gap_line;
                    block = around.pop().unwrap_or_else(|| {
                        let node = tree.add(ROOT, "", last_line);
                        tree.nodes[block.node].parent = Some(node);
                        Block { node, number }
                    });
                }
                Statement::Gap { line } => {
                    around.clear();
                    block = Block {
                        node: tree.add(ROOT, "", line),
                        number,
                    };
                    (last_line, gap_line) = (line, line);
                }
            }
            ensure!(
                around.len() <= MOST_DEPTH && tree.nodes.len() <= MOST_NODES,
                "line {last_line}: the nodes are nested too deeply, or are too many; check that \
                 it is the right file"
            );
        }
        tree.index_pointers();
        Ok(tree)
    }

    fn add(&mut self, parent: NodeId, name: &'a str, line: usize) -> NodeId {
        let id = self.nodes.len();
        let node = Node {
            name,
            line,
            parent: Some(parent),
            ..Node::default()
        };
        if node.is_port() {
            self.nodes[parent].ports.push(id);
        }
        self.nodes.push(node);
        self.nodes[parent].children.push(id);
        self.by_name.insert((parent, name), id);
        id
    }

    fn open(&mut self, block: Block, name: &'a str, labels: Vec<&'a str>, line: usize) -> NodeId {
        // An overlay's fragment is the long way to write `&label { ... }`.
        let target = self
            .any_of(block.node, "target target-path")
            .filter(|_| name == "__overlay__");
        let target = target.and_then(|property| Some(property.reference()?.trim_matches('"')));
        let name = target
            .filter(|target| *target == "/" || target.starts_with('&'))
            .unwrap_or(name);
        let is_reference = name.starts_with('&');
        let parent = if is_reference { ROOT } else { block.node };
        // Twice in one block is no override: it is two pasted examples, or two sides of an #if.
        let known = self.child(parent, name).filter(|id| {
            let node = &self.nodes[*id];
            !node.deleted && !name.is_empty() && (node.block != block.number || is_reference)
        });
        let id = (self.resolve(name).or(known)).unwrap_or_else(|| self.add(parent, name, line));
        self.nodes[id].block = block.number;
        for label in labels {
            self.nodes[id].label.get_or_insert(label);
            self.by_label.insert(label, id);
        }
        id
    }

    fn set(&mut self, id: NodeId, mut property: Property<'a>) {
        let properties = &mut self.nodes[id].properties;
        let key = property.name.to_ascii_lowercase();
        let uncertain = self.source.uncertain_lines.contains(&property.line);
        property.rival_line = properties.get(&key).and_then(|earlier| {
            let overrides = earlier.block != property.block && !uncertain;
            let rival = (earlier.value != property.value).then_some(earlier.line);
            rival.or(earlier.rival_line).filter(|_| !overrides)
        });
        properties.insert(key, property);
    }

    fn index_pointers(&mut self) {
        for id in 0..self.nodes.len() {
            if let Some(handle) = self
                .any_of(id, "phandle linux,phandle")
                .and_then(Property::literal)
            {
                self.by_phandle.insert(handle, id);
            }
        }
        let mut pointers: HashMap<_, Vec<NodeId>> = HashMap::new();
        for (id, node) in self.nodes.iter().enumerate() {
            for property in node.properties.values() {
                if let Some(target) = self.target(property).filter(|_| !self.is_deleted(id)) {
                    pointers
                        .entry((target, property.name))
                        .or_default()
                        .push(id);
                }
            }
        }
        self.pointers = pointers;
    }

    /// The node that `/`, `&label` or `&{/path}` stands for.
    fn resolve(&self, reference: &str) -> Option<NodeId> {
        if reference == "/" {
            return Some(ROOT);
        }
        let target = reference.strip_prefix('&')?;
        match target.strip_prefix("{/") {
            Some(path) => (path.trim_end_matches('}').split_terminator('/'))
                .try_fold(ROOT, |id, name| self.child(id, name)),
            None => self.by_label.get(target).copied(),
        }
    }

    /// The node that a property points to: by label in source, by number once compiled.
    pub fn target(&self, property: &Property) -> Option<NodeId> {
        let reference = property.reference()?;
        // C points to an array by its name alone, and to an element by its index too.
        let array = || {
            self.by_label
                .get(reference.trim_start_matches('&').split('[').next()?)
                .copied()
        };
        (self.resolve(reference).or_else(array))
            .or_else(|| self.by_phandle.get(&property.literal()?).copied())
    }

    /// The nodes that point to this one with a property of one of these names.
    pub fn pointing_to(&self, id: NodeId, names: &'static str) -> impl Iterator<Item = NodeId> {
        let lists = names
            .split(' ')
            .filter_map(move |name| self.pointers.get(&(id, name)));
        lists.flatten().copied()
    }

    pub fn child(&self, id: NodeId, name: &str) -> Option<NodeId> {
        self.by_name.get(&(id, name)).copied()
    }

    pub fn property(&self, id: NodeId, name: &str) -> Option<&Property<'a>> {
        self.nodes[id].properties.get(name)
    }

    /// The first that the node has of several names, with spaces between them.
    pub fn any_of(&self, id: NodeId, names: &str) -> Option<&Property<'a>> {
        names.split(' ').find_map(|name| self.property(id, name))
    }

    /// The node, its parent, and so on up to the root.
    pub fn lineage(&self, id: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        // References can chain nodes deeper than braces may nest.
        std::iter::successors(Some(id), |id| self.nodes[*id].parent).take(MOST_DEPTH)
    }

    pub fn is_deleted(&self, id: NodeId) -> bool {
        self.lineage(id).any(|id| self.nodes[id].deleted)
    }
}
